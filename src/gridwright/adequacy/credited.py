"""An asset whose credit is wanted, and the case with it and without it."""

from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from gridwright.case.case import Case
from gridwright.common.errors import CaseError, GridwrightError, suggest

_TABLES = ("generators", "storage")


@dataclass(frozen=True)
class Credited:
    capacity_mw: float
    stands: bool  # in the system of the study's headline figures
    present: Case
    absent: Case


def credited(case: Case, name: str) -> Credited:
    """An expandable asset is taken as it stands, or at its largest if none of it stands."""
    table = _table_of(case, name)
    asset = case[table].loc[name]
    stands = asset["status"] != "candidate" and asset["capacity_mw"] > 0
    unbuilt = asset["status"] == "expandable" and not stands
    size = float(asset["max_capacity_mw" if unbuilt else "capacity_mw"])
    if not 0 < size < np.inf or np.isnan(asset.get("hours", 1)):
        column = "hours" if 0 < size < np.inf else "capacity_mw"
        problem, remedy = f"'{name}' is under credits, but has no size", "Give the size to credit."
        raise CaseError([case.fault(table, name, column, problem, remedy)])

    def with_status(status: str) -> Case:
        rows = case[table].copy()
        rows.loc[name, "status"], rows.loc[name, "capacity_mw"] = status, size
        return replace(case, tables=case.tables | {table: rows})

    return Credited(size, bool(stands), with_status("existing"), with_status("candidate"))


def _table_of(case: Case, name: str) -> str:
    tables = [table for table in _TABLES if name in case[table].index]
    if len(tables) > 1:
        raise GridwrightError(f"credits: '{name}' is both a generator and storage. Rename one.")
    if not tables:
        known = {label.casefold(): label for table in _TABLES for label in case[table].index}
        near = [f"'{known[match]}'" for match in get_close_matches(name.casefold(), known, n=5)]
        remedy = f"Did you mean {' or '.join(near)}?" if near else suggest(name, known.values())
        raise GridwrightError(f"credits: '{name}' is not a generator or storage. {remedy}")
    return tables[0]
