"""Loss of load by sequential Monte Carlo, for any analysis. Start at `assess.assess`."""
