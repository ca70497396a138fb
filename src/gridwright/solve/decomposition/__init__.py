"""Benders decomposition: the loop, its cuts and stabilisers, and warm subproblems."""
