"""The plots, first as plain data and then painted."""
