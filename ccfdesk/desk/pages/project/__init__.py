"""The cards of the Project page."""
