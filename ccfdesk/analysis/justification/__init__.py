"""Where β comes from, how far it matters, and what to do about it."""
