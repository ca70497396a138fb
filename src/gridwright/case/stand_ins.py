"""Figures that take the place of others. Left alone, they would undo a scaling of those."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.outlook import COST_FORMS, LINE
from gridwright.case.series import zone_demand
from gridwright.common.errors import GridwrightError
from gridwright.common.words import listed

Cells = tuple[str, str]  # a table and a column
CellFactors = dict[Cells, pd.Series]  # by row; NaN where none is given
_Found = Iterator[tuple[Cells, pd.Series]]

ASSETS = ("generators", "storage", "lines")
INFLOWS = ("hydrology_classes", "inflow_history")
_BY_NAME = {
    ("fuels", "price"): [("fuel_prices", "price")],
    ("generators", "marginal_cost"): [("cost_curves", "marginal_cost")],
    ("generators", "no_load_cost"): [("cost_curves", "no_load_cost")],
    ("generators", "heat_rate"): [("cost_curves", "heat_rate"), ("cost_curves", "no_load_heat")],
    ("lines", "capacity_mw"): [("lines", "reverse_capacity_mw")],
    ("storage", "capacity_mw"): [("storage", "charge_capacity_mw")],
}


def with_stand_ins(case: Case, given: CellFactors) -> CellFactors:
    """A factor that is given for a cell comes before one that follows from another's."""
    factors = dict(given)
    for find in (_by_name, _forecast, _inflows, _hourly_prices, _fuel_history, _costs):
        for cells, factor in find(case, given):
            factors[cells] = factors.get(cells, factor).fillna(factor)
    return factors


def multiplied(case: Case, factors: CellFactors) -> Case:
    tables = {name: frame.copy() for name, frame in case.tables.items()}
    for (table, column), factor in factors.items():
        values = tables[table][column]
        tables[table][column] = values.mask(np.isfinite(values), values * factor.fillna(1.0))
    return replace(case, tables=tables)


def row_names(frame: pd.DataFrame) -> pd.Series:
    return frame.index.to_series() if frame.index.name else frame.iloc[:, 0]


def _by_name(case: Case, given: CellFactors) -> _Found:
    for source, factor in given.items():
        for table, column in _BY_NAME.get(source, ()):
            yield (table, column), row_names(case[table]).map(factor).astype(float)


def _forecast(case: Case, given: CellFactors) -> _Found:
    """A zone's forecast changes as its energy does, also where only some of its buses change."""
    loads = {cells: factor for cells, factor in given.items() if cells[0] in ("demand", "buses")}
    if loads and case.has("demand_forecast"):
        forecast = case["demand_forecast"]
        change = zone_demand(multiplied(case, loads)).sum() / zone_demand(case).sum()
        for zone in forecast.columns.intersection(change.index[change != 1]):
            yield ("demand_forecast", zone), pd.Series(change[zone], forecast.index)


def _inflows(case: Case, given: CellFactors) -> _Found:
    for (source, profile), factor in given.items():
        if source in ("availability", "inflows", *INFLOWS) and factor.nunique(dropna=False) == 1:
            for table in INFLOWS:
                if profile in case[table]:
                    yield (table, profile), pd.Series(factor.iloc[0], case[table].index)


def _hourly_prices(case: Case, given: CellFactors) -> _Found:
    if ("fuels", "price") in given and case.has("market_prices"):
        factors = given["fuels", "price"].fillna(1.0).groupby(case["fuels"]["price_profile"])
        for profile, factor in factors:
            shared = profile in {*case["markets"].index, *case["generators"]["cost_profile"]}
            if (factor != 1).any() and (shared or factor.nunique() > 1):
                raise GridwrightError(
                    f"scale.fuels.price: the price_profile '{profile}' serves more than the fuel "
                    f"that is scaled. Scale 'market_prices.{profile}', or give each its own."
                )
            yield ("market_prices", profile), pd.Series(factor.iloc[0], case["market_prices"].index)


def _fuel_history(case: Case, given: CellFactors) -> _Found:
    """A price to the power k has k times the log returns, and so k times the volatility."""
    history = case["fuel_history"]
    for fuel, k in given.get(("fuels", "volatility"), pd.Series()).dropna().items():
        if fuel in history:
            yield ("fuel_history", fuel), (history[fuel] / history[fuel].mean()) ** (k - 1)


def _costs(case: Case, given: CellFactors) -> _Found:
    """One cost may be stated for each year or once, and by an asset or for its technology."""
    costs = case["costs"]
    for forms in COST_FORMS:
        if not any(column in forms for _, column in given):
            continue
        stated = _any_of(case, given, "costs", forms).groupby(costs["technology"]).first()
        priced = costs.loc[costs.filter(forms).notna().any(axis=1), "technology"]
        sharing = []  # the assets that take this cost from their technology
        for name in ASSETS:
            table = case[name]
            technology = table.get("technology", pd.Series(LINE, table.index))
            factor = _any_of(case, given, name, forms).fillna(technology.map(stated).astype(float))
            yield from (((name, column), factor) for column in forms if column in table)
            pays = (table["status"] != "existing") | ("fixed_cost_per_kw" in forms)
            takes = pays & table.filter(forms).isna().all(axis=1) & technology.isin(priced)
            if forms[0] in table:
                sharing.append(pd.DataFrame({"technology": technology, "factor": factor})[takes])
        for technology, assets in pd.concat(sharing).groupby("technology"):
            if assets["factor"].fillna(1.0).nunique() > 1:
                raise GridwrightError(
                    f"scale: {listed(assets.index)} take their {forms[0]} from the same rows of "
                    f"costs, so they need the same factor. Scale '{technology}', or give the one "
                    "that differs a cost of its own in an overlay."
                )
            stated[technology] = assets["factor"].iloc[0]
        factor = costs["technology"].map(stated).astype(float)
        yield from ((("costs", column), factor) for column in forms if column in costs)


def _any_of(case: Case, given: CellFactors, table: str, columns: tuple[str, ...]) -> pd.Series:
    factor = pd.Series(np.nan, case[table].index)
    for column in columns:
        factor = factor.fillna(given.get((table, column), np.nan))
    return factor
