"""The panels below the canvas."""
