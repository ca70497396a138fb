"""Demand growth by zone."""

import pandas as pd

from gridwright.common.errors import GridwrightError, suggest


def growth_rates(growth: float | dict[str, float], zones: list[str]) -> pd.Series:
    """A yearly rate for each zone, from one number or from one for each."""
    if not isinstance(growth, dict):
        return pd.Series(growth, zones, dtype=float)
    for zone in growth:
        if zone not in zones:
            raise GridwrightError(f"demand_growth: '{zone}' is not a zone. {suggest(zone, zones)}")
    if missing := [zone for zone in zones if zone not in growth]:
        raise GridwrightError(
            f"demand_growth: there is no rate for {', '.join(missing)}. Add one, 0 for no growth."
        )
    return pd.Series(growth, dtype=float)[zones]
