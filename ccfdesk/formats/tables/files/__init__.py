"""The cells of each kind of file, as its spreadsheet shows them."""
