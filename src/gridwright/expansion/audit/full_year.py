"""Audit the kept hours of the full year. Commitment is relaxed there, and is not checked."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import zone_demand
from gridwright.results.audit import Audit

ROUNDING = 1e-5  # of the peak, as the hours are in 32-bit floats


def check_kept_hours(
    checks: Audit, standing: Case, growth: pd.Series, tables: dict[str, pd.DataFrame]
) -> None:
    """`tables` are those of one stage, and `growth` multiplies each zone's demand."""
    zones, dispatch, flows = (tables[f"series_{x}"] for x in ("zones", "dispatch", "flows"))
    expected = (zone_demand(standing) * growth)[standing.zones]
    unit = max(expected.abs().sum(axis=1).max(), 1.0)

    def by_zone(rows: pd.DataFrame, mw: pd.Series, zone: pd.Series) -> pd.DataFrame:
        hour, place = expected.index.get_indexer(rows["time"]), expected.columns.get_indexer(zone)
        sums = np.bincount(hour * expected.shape[1] + place, mw.astype(float), expected.size)
        return pd.DataFrame(sums.reshape(expected.shape) / unit, expected.index, expected.columns)

    demand, unserved, spilled = (
        by_zone(zones, zones[f"{x}_mw"], zones["zone"]) for x in ("demand", "unserved", "spilled")
    )
    checks.equal("full year follows the case", demand, expected / unit, tolerance=ROUNDING)
    supply = by_zone(dispatch, dispatch["output_mw"], dispatch["zone"]) + unserved - spilled
    for column, end, sign in (("flow_mw", "from_bus", -1), ("arriving_mw", "to_bus", 1)):
        zone = flows["line"].map(standing.zone_of("lines", end))
        supply += sign * by_zone(flows, flows[column], zone)
    checks.equal("power balance over the full year", supply, demand, tolerance=ROUNDING)
    _check_sizes(checks, standing, dispatch, flows, unit)
    year, hour_h = tables["series_stages"].iloc[0], 8760 / len(expected)
    hourly = {"demand_mwh": demand} | ({} if standing.has("loads") else {"unserved_mwh": unserved})
    for column, mw in hourly.items():
        total = hour_h * mw.sum(axis=None)
        checks.equal("totals over the whole series", total, year[column] / unit, tolerance=1e-3)


def _check_sizes(
    checks: Audit, standing: Case, dispatch: pd.DataFrame, flows: pd.DataFrame, unit: float
) -> None:
    name = "capacity over the full year"
    plant = pd.concat(
        standing[table].assign(zone=standing.zone_of(table)) for table in ("generators", "storage")
    )
    most = plant.groupby(["zone", "technology"])["capacity_mw"].sum()
    given = dispatch.groupby(["zone", "technology", "time"])["output_mw"].sum()
    given, most = given.groupby(["zone", "technology"]).max().align(most, join="inner")
    checks.at_most(name, given / unit, most / unit, tolerance=ROUNDING)
    ratings = standing["lines"][["capacity_mw", "reverse_capacity_mw"]].ffill(axis=1)
    by_line = flows.groupby("line")
    sent = by_line["flow_mw"].max(), -by_line["arriving_mw"].min()
    for mw, column in zip(sent, ratings, strict=True):
        checks.at_most(
            name, mw / unit, ratings[column].reindex(mw.index) / unit, tolerance=ROUNDING
        )
