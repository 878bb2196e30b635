"""Tables as spreadsheets save them: the cells, and what their columns mean."""
