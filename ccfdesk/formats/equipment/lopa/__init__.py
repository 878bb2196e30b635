"""From a LOPA worksheet to scenarios."""
