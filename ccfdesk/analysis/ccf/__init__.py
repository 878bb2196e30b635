"""Who shares what: groups, their parametric models, and the events that follow."""
