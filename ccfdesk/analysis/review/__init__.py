"""What is wrong with a drawing, or doubtful: one small rule to a function."""
