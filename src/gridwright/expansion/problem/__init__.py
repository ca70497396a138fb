"""What is to be planned: the scenario tree, its operating years, the assets and the system."""
