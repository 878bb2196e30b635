"""Everything that is drawn or was imported counts in the figures."""
