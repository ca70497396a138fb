"""A project's avoided cost (LACE) from N-1 secure dispatch."""
