"""Hourly series for the 8-zone ISO New England case: 90 load scenarios of 96 h, end to end."""

from pathlib import Path

import pandas as pd

from gridwright.case.public.chilean_weeks import PERIOD_HOURS, chilean_shapes, zonal_availability
from gridwright.case.raw import Source

# The file that holds each zone's load. Judging by their size, six files bear another zone's name.
LOAD_FILES = {
    "ME": "CT",
    "NH": "WCMASS",
    "VT": "VT",
    "CT": "SEMASS",
    "RI": "RI",
    "SEMASS": "NEMASSBOST",
    "WCMASS": "NH",
    "NEMA/BOST": "ME",
}
# Assumed, in the order of the zones above.
CAPACITY_FACTORS = {
    "wind": dict(zip(LOAD_FILES, (0.38, 0.33, 0.33, 0.25, 0.32, 0.35, 0.28, 0.27), strict=True)),
    "solar": dict(zip(LOAD_FILES, (0.16, 0.16, 0.15, 0.18, 0.18, 0.19, 0.17, 0.17), strict=True)),
}


def make_tables(downloads: Path) -> Source:
    loads = {}
    for zone, file in LOAD_FILES.items():
        table = pd.read_csv(downloads / "isone" / f"{file}.csv")
        loads[zone] = table.sort_values(["Scenarios", "Hours"]).iloc[:, 2].to_numpy()
    demand = pd.DataFrame(loads).rename_axis("time").reset_index()
    weeks = chilean_shapes(downloads)
    turns = [weeks[scenario % len(weeks)] for scenario in range(len(demand) // PERIOD_HOURS)]
    availability = zonal_availability(pd.concat(turns, ignore_index=True), CAPACITY_FACTORS)
    return Source.of({"demand": demand, "availability": availability}, "ISO New England series")
