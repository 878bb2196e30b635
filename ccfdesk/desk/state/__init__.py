"""The project that a window edits, and the results that follow it."""
