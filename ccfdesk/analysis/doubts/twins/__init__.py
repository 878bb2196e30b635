"""Twins match: in what they need, in their values, and in a common cause."""
