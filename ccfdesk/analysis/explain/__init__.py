"""Why the system fails: cut sets, importance and trees."""
