"""The cards of the Verdict page."""
