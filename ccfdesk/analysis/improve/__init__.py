"""What to change: the ways to a target, and the cheapest plan of tests that keeps them all."""
