"""An assessment as sections, sentences and tables, in plain data. The outlets only render it."""
