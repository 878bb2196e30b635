"""Brings a project up to date with a newer list."""
