"""Boolean structure to exact probability over arrays. Knows nothing of β or of channels."""
