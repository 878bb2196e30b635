"""What the client's report says: its first page, a page for each function, and the rest once."""
