"""Three weeks of the Chilean operator's hourly forecasts of load, wind and solar output."""

from pathlib import Path

import pandas as pd

from gridwright.case.public.programmes import Programme
from gridwright.case.public.sources import CHILEAN_WEEKS

PERIOD_HOURS = 96
# The file lists the buses of the former central system first, then the northern one's from here.
_FIRST_NORTHERN_BUS = "AltoNorte110"


def chilean_shapes(downloads: Path) -> list[pd.DataFrame]:
    """For April, October and January: the first 96 h of `wind`, `solar`, `SIC` and `SING` load.

    Each column is scaled to a mean of 1 within its period.
    """
    return [_shapes(downloads / name) for name in CHILEAN_WEEKS]


def _shapes(file: Path) -> pd.DataFrame:
    programme = Programme(file)
    load, plants = programme.load, programme.ratings.filter(regex=r"^(?!(LOAD_)?BAT)")
    week = pd.DataFrame(
        {
            name: plants.filter(like=mark).sum(axis=1)
            for name, mark in (("wind", "_EO"), ("solar", "_FV"))
        }
    )
    north = load.columns.get_loc(_FIRST_NORTHERN_BUS)
    week["SIC"], week["SING"] = load.iloc[:, :north].sum(axis=1), load.iloc[:, north:].sum(axis=1)
    period = week.iloc[:PERIOD_HOURS].reset_index(drop=True)
    return period / period.mean()


def zonal_availability(shapes: pd.DataFrame, factors: dict[str, dict[str, float]]) -> pd.DataFrame:
    """A profile `<technology> <zone>` for each capacity factor: the shape times it, at most 1."""
    profiles = {
        f"{technology} {zone}": (shapes[technology] * factor).clip(upper=1)
        for technology, by_zone in factors.items()
        for zone, factor in by_zone.items()
    }
    return pd.DataFrame(profiles).rename_axis("time").reset_index()
