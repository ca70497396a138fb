"""The cost-risk frontier over hydrology classes and correlated fuel prices."""
