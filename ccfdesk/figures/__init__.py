"""The diagram and the plots, drawn one way for the window, exports and the report. No Qt."""
