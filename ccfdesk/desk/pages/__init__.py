"""The pages beside the drawing, and their panels. Each page answers one question."""
