"""When assets stand and what they cost, as the audits work it out. Years count from 0."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case


def audited_birth(table: pd.DataFrame) -> pd.Series:
    """The year in which the capacity that no plan has to build came, or comes."""
    first = table["first_year"].fillna(0) * (table["status"] == "existing")
    return pd.Series(
        np.where(table["age_years"] > 0, np.maximum(first, 0) - table["age_years"], first),
        table.index,
    )


def audited_existing(table: pd.DataFrame, year: int) -> pd.Series:
    """The MW of it that its dates and its life let stand."""
    worn_out = (year - audited_birth(table) >= table["lifetime_years"]) & (year > 0)
    to_come = (table["status"] == "existing") & (table["first_year"] > year)
    absent = worn_out | to_come | (table["last_year"] < year) | (table["status"] == "candidate")
    return table["capacity_mw"].mask(absent, 0.0)


def audited_vintage(case: Case, name: str, year: pd.Series) -> pd.DataFrame:
    """The table `name`, with the costs of building each asset in its `year`."""
    table, outlook = case[name], case["costs"].sort_values("year")
    filled = table.copy()
    for column in outlook.columns.intersection(table.columns).difference(["technology"]):
        unit = column.rpartition("_per_")[2]
        ways = [f"{way}_cost_per_{unit}" for way in ("annual", "capital")]
        ways = (
            [*ways, *["annual_cost", "capital_cost"] * (unit == "kw")]
            if column in ways
            else [column]
        )
        for label in (
            table.index[table.filter(ways).isna().all(axis=1)]
            if outlook[column].notna().any()
            else ()
        ):
            rows = outlook[
                outlook["technology"] == table.loc[label].get("technology", "line")
            ].dropna(subset=column)
            if len(rows):
                filled.at[label, column] = np.interp(year[label], rows["year"], rows[column])
    return filled


def audited_growth(case: Case, growth: object, year: int, energy_mwh: pd.Series) -> pd.Series:
    """What multiplies each zone's demand."""
    if not case.has("demand_forecast"):
        return (1 + pd.Series(growth, case.zones)) ** year
    forecast = case["demand_forecast"].sort_index()
    gwh = forecast.apply(lambda column: np.interp(year, forecast.index, column))
    return (
        (1e3 * gwh / energy_mwh).reindex(case.zones).replace([np.inf, -np.inf], np.nan).fillna(1.0)
    )
