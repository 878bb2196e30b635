"""Edits of one drawing, each a function from a document to a new one."""
