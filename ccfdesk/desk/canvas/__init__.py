"""The canvas: a view of the drawing, and the gestures that edit it."""
