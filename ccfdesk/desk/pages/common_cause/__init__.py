"""The cards of the Common cause page."""
