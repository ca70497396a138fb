"""The operating model in Pyomo, one module for each family of constraints."""
