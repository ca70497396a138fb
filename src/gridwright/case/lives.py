"""When assets stand. Years count from 0, the first of a study."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.common.errors import CaseError

CALENDAR_FROM = 1000  # a smaller year counts from 0
_YEAR_COLUMNS = {
    **dict.fromkeys(("generators", "storage", "lines", "loads"), ("first_year", "last_year")),
    **dict.fromkeys(("costs", "fuel_prices", "demand_forecast", "constraints"), ("year",)),
}


def from_year_zero(case: Case, start_year: int | None) -> Case:
    """The case with its calendar years counted from `start_year`. Earlier ones turn negative."""
    tables, faults = dict(case.tables), []
    for name in filter(case.has, _YEAR_COLUMNS):
        table = case[name]
        for column in _YEAR_COLUMNS[name]:
            if column not in table and column != table.index.name:  # the analysis does not read it
                continue
            years = table[column] if column in table else table.index.to_series()
            dated = years >= CALENDAR_FROM
            if start_year is None:
                remedy = "Set the study's start_year, or count years from 0."
                faults += case.faults(name, dated, column, "has a calendar year", remedy)[:3]
            counted = years - dated * (start_year or 0)
            if column in table:
                table = table.assign(**{column: counted})
            else:
                table = table.set_axis(pd.Index(counted))
        tables[name] = table
        if "last_year" in table:
            early = table["last_year"] < table["first_year"]
            problem = "has a last year before its first"
            faults += case.faults(name, early, "last_year", problem, "Change one of the two.")
    if faults:
        raise CaseError(faults)
    return replace(case, tables=tables)


def life_years(table: pd.DataFrame) -> np.ndarray:
    """The whole years for which new capacity runs; infinity where no life is given."""
    return np.ceil(table["lifetime_years"].fillna(np.inf).to_numpy())


def may_run(table: pd.DataFrame, years: np.ndarray) -> np.ndarray:
    """By year and asset: whether the year lies from `first_year` to `last_year`."""
    first, last = table["first_year"].to_numpy(), table["last_year"].to_numpy()
    return ~(years[:, None] < first) & ~(years[:, None] > last)


def birth_year(table: pd.DataFrame) -> pd.Series:
    """Of the capacity that no plan has to build: by its age, or else by its `first_year`."""
    first = table["first_year"].where(table["status"] == "existing").fillna(0.0)
    return first.mask(table["age_years"] > 0, first.clip(lower=0) - table["age_years"])


def existing_mw(table: pd.DataFrame, years: np.ndarray) -> np.ndarray:
    """By year and asset: today's capacity, and committed projects from their first year.

    It is gone after `last_year`, or at the end of its life, which cannot come before year 1.
    """
    end = (birth_year(table) + table["lifetime_years"].fillna(np.inf)).clip(lower=1).to_numpy()
    dated = table.assign(first_year=table["first_year"].where(table["status"] == "existing"))
    stands = may_run(dated, years) & (years[:, None] < end)
    return np.where(stands & (table["status"] != "candidate").to_numpy(), table["capacity_mw"], 0.0)


def absent_lines(lines: pd.DataFrame, years: Sequence[int], lengths: Sequence[int]) -> pd.Series:
    """Whether a line can stand in none of the stages, which have these years and lengths."""
    status, allowed = lines["status"], may_run(lines, np.array(years))
    sized = lines[["capacity_mw", "reverse_capacity_mw"]].max(axis=1) > 0
    today = existing_mw(lines.assign(capacity_mw=1.0), np.array(years)).any(axis=0)
    most_mw = np.outer(lengths, lines["max_build_mw_per_year"]) * (1 + 1e-9)
    allowed &= most_mw >= lines["capacity_mw"].where(status == "candidate", 0.0).to_numpy()
    grows = allowed.any(axis=0) & (status != "existing")
    return ~grows & ~(today & (sized | (status == "existing")))


def without_absent_lines(case: Case, years: Sequence[int], lengths: Sequence[int]) -> Case:
    """They keep their rows, for plans to be compared by, but are no part of the AC network."""
    lines = case["lines"].copy()
    lines.loc[absent_lines(lines, years, lengths), ["reactance_pu", "reverse_capacity_mw"]] = np.nan
    return replace(case, tables=case.tables | {"lines": lines})
