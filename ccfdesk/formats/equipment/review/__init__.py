"""What the engineer is asked to confirm: the guesses, and the text that was not used."""
