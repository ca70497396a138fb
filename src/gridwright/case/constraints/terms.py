"""What each term of a constraint picks, and which bounds hold in a year."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.outlook import LINE
from gridwright.case.tables.constraints import FILTERS, HOUR, SEPARATOR, SPAN_OF, STAGE, YEAR

TABLE_OF = {"generator": "generators", "storage": "storage", "line": "lines"}
OF_DEMAND = "demand_mwh", "demand_mw"
OF_LINES = "flow_mw", "net_import_mwh"


class StatedTerm(NamedTuple):
    """A row of `constraint_terms`, with what it picks."""

    row: Hashable
    quantity: str
    coefficient: float
    assets: dict[str, list[str]]  # by kind; none for demand
    zones: list[str]  # whose demand it counts, or into which lines import

    def names(self, kind: str) -> list[str]:
        return self.assets.get(kind, [])


def items_in(cell: Any) -> list[str]:
    parts = cell.split(SEPARATOR) if isinstance(cell, str) else []
    return [part.strip() for part in parts if part.strip()]


def stated_terms(case: Case) -> dict[str, list[StatedTerm]]:
    """By constraint, in the order of their names."""
    terms: dict[str, list[StatedTerm]] = {}
    if case.has("constraint_terms"):
        assets = asset_labels(case)
        for row in case["constraint_terms"].sort_values("constraint", kind="stable").itertuples():
            picked = picked_by(row, assets).groupby("kind")["name"].agg(list).to_dict()
            zones = items_in(row.zone) or case.zones
            term = StatedTerm(row.Index, row.quantity, row.coefficient, picked, zones)
            terms.setdefault(row.constraint, []).append(term)
    return terms


def asset_labels(case: Case) -> pd.DataFrame:
    """A row for each asset, with all that it can be picked by. A line ends in `other_zone`."""
    frames = []
    for kind, name in TABLE_OF.items():
        table, ends = case[name], ("from_bus", "to_bus") if kind == "line" else ("bus", "bus")
        labels = {
            "kind": kind,
            "name": table.index,
            "technology": table.get("technology", LINE),
            "zone": case.zone_of(name, ends[0]),
            "other_zone": case.zone_of(name, ends[1]),
            "fuel": table.get("fuel"),
            "status": table["status"],
        }
        frames.append(pd.DataFrame(labels, dtype=object))
    return pd.concat(frames, ignore_index=True)


def picked_by(row: Any, assets: pd.DataFrame) -> pd.DataFrame:
    """The assets that match a term's cells, and have its quantity."""
    quantity, given = row.quantity, {c: items_in(getattr(row, c)) for c in FILTERS}
    picked = assets["kind"].isin(_kinds(quantity, bool(given["name"] or given["technology"])))
    for column in ("name", "technology", "fuel"):
        picked &= assets[column].isin(given[column]) | (not given[column])
    start, end = (assets[column].isin(given["zone"]) for column in ("zone", "other_zone"))
    picked &= start != end if quantity == "net_import_mwh" else start | end | (not given["zone"])
    if quantity == "fuel":
        picked &= assets["fuel"].notna()
    elif quantity == "built":
        picked &= assets["status"] == "candidate"
    elif quantity in ("new_capacity_mw", "added_mw", "investment"):
        picked &= assets["status"] != "existing"
    return assets[picked & (quantity != "flow_mw" or any(given.values()))]


def _kinds(quantity: str, by_name_or_technology: bool) -> list[str]:
    """Storage and lines are not added to generators unless they are asked for."""
    if quantity in (*OF_DEMAND, *OF_LINES):
        return ["line"] * (quantity in OF_LINES)
    if quantity == "investment" or (by_name_or_technology and SPAN_OF[quantity] == STAGE):
        return list(TABLE_OF)
    return ["generator", *["storage"] * (by_name_or_technology and quantity == "output_mw")]


def span_of(terms: Sequence[StatedTerm]) -> str:
    """Over what the constraint holds: each stage, each year or each hour."""
    spans = {SPAN_OF[term.quantity] for term in terms}
    return next(span for span in (HOUR, YEAR, STAGE) if span in spans)


def rows_in_force(case: Case, name: str, years: Sequence[int]) -> pd.DataFrame:
    """For each year: `min`, `max`, `penalty` and their `row`. All are blank before the first."""
    rows = case["constraints"][case["constraints"]["constraint"] == name]
    rows = rows.assign(row=rows.index, year=rows["year"].fillna(-np.inf))
    rows = rows.sort_values("year", kind="stable").reset_index(drop=True)
    latest = np.searchsorted(rows["year"], years, side="right") - 1
    return rows[["min", "max", "penalty", "row"]].reindex(latest).reset_index(drop=True)
