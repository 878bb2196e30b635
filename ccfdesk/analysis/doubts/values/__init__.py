"""Values are vouched for, and mean what they seem to."""
