"""Forms: described as plain data, and shown by widgets that follow the description."""
