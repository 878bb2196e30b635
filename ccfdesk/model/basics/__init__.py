"""What all records are made of: declared fields, units, limits, names and the error for users."""
