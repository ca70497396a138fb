"""Year-by-year building and retirement under a carbon tax and caps."""
