"""The approximate methods, to stand beside the exact result."""
