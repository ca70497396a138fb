"""Linear programs as arrays: compiled from Pyomo, filled with data, stacked and solved."""
