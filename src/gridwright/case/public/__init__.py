"""Public data files: where they come from, and the recipes that turn them into tables."""
