"""The document: frozen nodes, units, checks, and edits as functions to a new document."""
