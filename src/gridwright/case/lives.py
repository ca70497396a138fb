"""When assets stand. Years count from 0, the first of a study."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.common.errors import CaseError

CALENDAR_FROM = 1000  # a smaller year counts from 0
_YEAR_COLUMNS = {
    **dict.fromkeys(("generators", "storage", "lines"), ("first_year", "last_year")),
    **dict.fromkeys(("costs", "fuel_prices", "demand_forecast"), ("year",)),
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
                problem, remedy = (
                    "has a calendar year",
                    "Set the study's start_year, or count years from 0.",
                )
                faults += case.faults(name, dated, column, problem, remedy)[:3]
            counted = years - dated * (start_year or 0)
            table = (
                table.assign(**{column: counted})
                if column in table
                else table.set_axis(pd.Index(counted))
            )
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
