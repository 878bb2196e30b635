"""How the chance of one event moves with time: tests, repairs, bypasses, laws and chains."""
