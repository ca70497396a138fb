"""Pricing a portfolio in every scenario, and finding the best for a limit on risk."""
