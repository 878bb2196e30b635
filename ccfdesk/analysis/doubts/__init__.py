"""Places where a drawing may not say what its author means. Each ground has a folder."""
