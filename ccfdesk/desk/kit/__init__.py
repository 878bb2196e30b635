"""The window's means that know nothing of drawings: look, widgets, prompts and workers."""
