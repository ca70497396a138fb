"""Hourly series for the 7-zone Chilean case: three periods of 96 h, end to end."""

from pathlib import Path

import pandas as pd

from gridwright.case.public.chilean_weeks import chilean_shapes, zonal_availability
from gridwright.case.raw import Source
from gridwright.common.settings import HOURS_PER_YEAR

# All assumed: each zone's demand in 2015, and its capacity factors in the same order.
DEMAND_TWH = {"SING1": 4.25, "SING2": 12.75, "SIC1": 6, "SIC2": 3, "SIC3": 30, "SIC4": 8, "SIC5": 3}
CAPACITY_FACTORS = {
    "wind": dict(zip(DEMAND_TWH, (0.25, 0.35, 0.32, 0.30, 0.22, 0.33, 0.35), strict=True)),
    "solar": dict(zip(DEMAND_TWH, (0.32, 0.33, 0.31, 0.27, 0.24, 0.20, 0.15), strict=True)),
}


def make_tables(downloads: Path) -> Source:
    shapes = pd.concat(chilean_shapes(downloads), ignore_index=True)
    loads = {
        zone: shapes[zone[:-1]] * twh * 1e6 / HOURS_PER_YEAR for zone, twh in DEMAND_TWH.items()
    }
    frames = {
        "demand": pd.DataFrame(loads).rename_axis("time").reset_index(),
        "availability": zonal_availability(shapes, CAPACITY_FACTORS),
    }
    return Source.of(frames, "Chilean series")
