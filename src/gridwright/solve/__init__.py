"""Solver back ends and the Benders loop. Nothing here knows of power systems."""
