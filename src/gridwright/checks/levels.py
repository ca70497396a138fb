"""Levels that link periods."""

import pandas as pd

from gridwright.checks.books import Books, Level
from gridwright.checks.steps import MW
from gridwright.results.audit import Audit


def check_levels(books: Books) -> float:
    """Gives the MWh a year by which periods miss the levels that they are to hand on."""
    tables, hours, missed = books.steps.tables, books.given.hours, 0.0
    handed, starts = (
        dict(list(tables[t].groupby(["kind", "name"]))) for t in ("levels", "series_levels")
    )
    weight = hours.groupby("period")["weight"].first()
    for key, level in books.levels.items():
        if key not in handed:  # which is right only for what does not stand
            books.checks.equal("levels between periods", level.mwh, 0.0, tolerance=MW)
            continue
        by_period = level.mwh.groupby(hours["period"])
        ends = handed[key].set_index("period").assign(highest_mwh=by_period.max())
        missed += level.weight * (by_period.last() - ends["end_mwh"]).abs().round(6) @ weight
        stretches = tables["order"].join(ends[["start_mwh", "end_mwh", "highest_mwh"]], on="period")
        stretches["level_mwh"] = starts[key].sort_values("stretch")["level_mwh"].to_numpy()
        _check_handing_on(books.checks, stretches, level)
    return float(missed)


def _check_handing_on(checks: Audit, stretches: pd.DataFrame, level: Level) -> None:
    """One store or dam through the series. Each of its `stretches` begins at `level_mwh`, lasts
    `hours`, and runs as a period does that goes from `start_mwh` by `highest_mwh` to `end_mwh`."""
    higher = stretches["level_mwh"] - stretches["start_mwh"]
    scale = max(stretches["highest_mwh"].max(), 1.0)
    left = stretches["end_mwh"] + higher * level.retention ** stretches["hours"]
    gain = stretches["level_mwh"].shift(-1, fill_value=stretches["level_mwh"].iloc[0]) - left
    name = "levels between periods"
    checks.at_most(name, (gain if level.spills else gain.abs()) / scale, 0.0, tolerance=MW)
    checks.at_most(name, -higher / scale, 0.0, tolerance=MW)
    checks.at_most(name, stretches["highest_mwh"] + higher, level.size_mwh, tolerance=MW)
