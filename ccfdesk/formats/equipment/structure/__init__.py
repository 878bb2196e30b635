"""From the rows of a list to its functions, votes, legs and shared resources."""
