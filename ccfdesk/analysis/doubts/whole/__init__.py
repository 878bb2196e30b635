"""The function is whole: it has its parts, their signals and their data."""
