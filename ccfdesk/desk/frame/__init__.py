"""The window itself, which puts all the other parts together."""
