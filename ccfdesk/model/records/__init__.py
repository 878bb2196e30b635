"""All that is saved, as frozen data."""
