"""Equipment lists: a row for each channel, read as voters in series and what they share."""
