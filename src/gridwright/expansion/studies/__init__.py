"""What else is asked of a plan: the frontier, alternatives, the worth of lines, regret, stress."""
