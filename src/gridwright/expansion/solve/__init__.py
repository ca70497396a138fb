"""Ways to solve the expansion model: whole, by decomposition, and with a plan held fixed."""
