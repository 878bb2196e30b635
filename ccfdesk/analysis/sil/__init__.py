"""SIL verification: formulas beside the exact result, constraints, and the verdict."""
