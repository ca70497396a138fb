"""How often supply falls short, and how much one plant helps."""
