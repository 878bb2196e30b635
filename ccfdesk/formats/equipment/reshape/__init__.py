"""Steps ahead of the reader, which turn, unfold or join tables into the plain one."""
