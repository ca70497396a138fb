"""The expansion model in Pyomo: the master, and the subproblem that operates one period."""
