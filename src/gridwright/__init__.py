"""Gridwright: from a power system's data to a defensible investment plan."""
