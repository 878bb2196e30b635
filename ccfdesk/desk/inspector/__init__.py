"""The inspector: the data of what is selected."""
