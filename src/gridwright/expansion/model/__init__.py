"""The expansion model in Pyomo, one module for each family of constraints."""
