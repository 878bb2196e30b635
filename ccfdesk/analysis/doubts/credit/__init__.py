"""Credit is earned: for trips, tests, people and the control system."""
