"""Annual limits: the coupling constraints that join a year's periods."""
