"""A year's totals from a stage's hourly tables."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.costs import lines_with_heat
from gridwright.expansion.problem.system import System
from gridwright.operation.year import OperatingYear


def yearly_totals(
    system: System,
    year: OperatingYear,
    tables: dict[str, pd.DataFrame],
    emissions_t: float,
    level_missed_mwh: float = 0.0,
    paid_for_limits: float = 0.0,
) -> dict[str, float]:
    rules, weight = system.requirements, system.hours.set_index(["period", "hour"])["weight"]

    def yearly(table: str, column: str | pd.Series) -> float:
        hours = tables[table].join(weight.rename("year_h"), on=["period", "hour"])["year_h"]
        values = tables[table][column] if isinstance(column, str) else column
        return round(float(np.nansum(hours.to_numpy() * values.to_numpy(dtype=float))), 6)

    totals = {
        "demand_mwh": yearly("zones", "demand_mw"),
        "unserved_mwh": yearly("zones", "unserved_mw"),
        "spilled_mwh": yearly("zones", "spilled_mw"),
        "reserve_shortfall_mwh": yearly("reserve", "shortfall_mw"),
        "level_missed_mwh": max(round(level_missed_mwh, 4), 0.0),
        "curtailed_mwh": yearly("dispatch", "curtailed_mw"),
        "starts": yearly("dispatch", "start"),
        "emissions_t": round(emissions_t, 6),
        "fuel_cost": yearly("dispatch", _fuel_cost(system, year, tables["dispatch"])),
        "carbon_tax_paid": year.stage.carbon_tax * emissions_t,
    }
    totals["penalty_cost"] = (
        rules.lost_load_cost * totals["unserved_mwh"]
        + rules.reserve_penalty * totals["reserve_shortfall_mwh"]
        + rules.level_penalty * totals["level_missed_mwh"]
        + (yearly("waterways", "penalty_cost") if "waterways" in tables else 0.0)
        + paid_for_limits
    )
    for component in system.components:
        for key, amount in component.totals(tables, yearly).items():
            totals[key] = totals.get(key, 0.0) + amount
    met_mwh = totals["demand_mwh"] - yearly("zones", "unserved_mw")
    return totals | {"served_mwh": met_mwh + totals.get("load_mwh", 0.0)}


def _fuel_cost(system: System, year: OperatingYear, dispatch: pd.DataFrame) -> pd.Series:
    """By row of `dispatch`: the fuel of the dearest line of the generator's cost."""
    if not (price := year.fuel_price):
        return 0 * dispatch["output_mw"]
    units = system.setup.generators.dropna(subset="fuel").itertuples()
    prices = pd.Series({g.Index: price[g.fuel, g.zone] for g in units}, name="price", dtype=float)
    lines = lines_with_heat(system.case).merge(prices, left_on="generator", right_index=True)
    rows = dispatch[["generator", "output_mw", "online", "start"]].fillna(0.0)
    rows = rows.assign(swing=_price_swings(system, year, dispatch)).reset_index().merge(lines)
    rows["price"] += rows["swing"]
    on, mw = rows["online"], rows["output_mw"]
    fuel = rows["price"] * (rows["no_load_heat"] * on + rows["heat_rate"] * mw)
    paid = fuel + rows["no_load_cost"] * on + rows["marginal_cost"] * mw
    dearest = paid.groupby(rows["index"]).idxmax()
    burnt = rows["start"] * rows["generator"].map(system.case["generators"]["startup_fuel"])
    fuel += rows["price"] * burnt
    return pd.Series(fuel[dearest].to_numpy(), dearest.index).reindex(dispatch.index)


def _price_swings(system: System, year: OperatingYear, dispatch: pd.DataFrame) -> Any:
    """By row of `dispatch`: how far its fuel's price in that hour lies above the year's."""
    if (fuels := system.setup.hourly_fuels).empty:
        return 0.0
    swings = np.vstack([year.during(system.hours).price_swings(fuels), [0] * len(system.hours)])
    fuel = fuels.index.get_indexer(dispatch["generator"].map(system.case["generators"]["fuel"]))
    hours, rows = (
        pd.MultiIndex.from_frame(x[["period", "hour"]]) for x in (system.hours, dispatch)
    )
    return swings[fuel, hours.get_indexer(rows)]
