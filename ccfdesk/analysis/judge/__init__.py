"""The prices of doubts, and the verdict on a function or a scenario."""
