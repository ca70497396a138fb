"""A year's totals from a stage's hourly tables."""

import numpy as np
import pandas as pd

from gridwright.case.costs import lines_with_heat
from gridwright.expansion.situations import Situation
from gridwright.expansion.system import EMISSIONS, RENEWABLES, System


def yearly_totals(
    system: System,
    situation: Situation,
    tables: dict[str, pd.DataFrame],
    owed: pd.Series,
    missed: np.ndarray,
) -> dict[str, float]:
    """`owed` and `missed` are by tie."""
    rules, units = system.requirements, system.case["generators"]

    weight = system.hours.groupby("period")["weight"].first()

    def yearly(table: str, values: pd.Series) -> float:
        return round(
            float(
                np.nansum(weight[tables[table]["period"]].to_numpy() * values.to_numpy(dtype=float))
            ),
            6,
        )

    dispatch, zones = tables["dispatch"], tables["zones"]
    by_tie = pd.Series(missed, owed.index, dtype=float)
    totals = {
        "demand_mwh": yearly("zones", zones["demand_mw"]),
        "unserved_mwh": yearly("zones", zones["unserved_mw"]),
        "spilled_mwh": yearly("zones", zones["spilled_mw"]),
        "reserve_shortfall_mwh": yearly("reserve", tables["reserve"]["shortfall_mw"]),
        "renewable_shortfall_mwh": by_tie.get(RENEWABLES, 0.0),
        "excess_emissions_t": by_tie.get(EMISSIONS, 0.0),
        "excess_energy_mwh": by_tie.drop([RENEWABLES, EMISSIONS], errors="ignore").sum(),
        "level_missed_mwh": _level_missed(system, tables),
        "curtailed_mwh": yearly("dispatch", dispatch["curtailed_mw"]),
        "starts": yearly("dispatch", dispatch["start"]),
        "emissions_t": yearly(
            "dispatch", dispatch["output_mw"] * dispatch["generator"].map(units["co2_t_per_mwh"])
        ),
        "emission_allowance_t": -owed.get(EMISSIONS, np.nan),
        "fuel_cost": yearly("dispatch", _fuel_cost(system, situation, dispatch)),
    }
    totals["carbon_tax_paid"] = situation.stage.carbon_tax * totals["emissions_t"]
    totals["penalty_cost"] = (
        rules.lost_load_cost * totals["unserved_mwh"]
        + rules.reserve_penalty * totals["reserve_shortfall_mwh"]
        + rules.level_penalty * totals["level_missed_mwh"]
        + missed @ [tie.penalty for tie in system.ties]
    )
    return {name: float(total) for name, total in totals.items()}


def _level_missed(system: System, tables: dict[str, pd.DataFrame]) -> float:
    if not system.carriers:
        return 0.0
    stores = tables["storage"].rename(columns={"storage": "name", "stored_mwh": "mwh"})
    dams = tables["reservoirs"].rename(columns={"generator": "name", "water_mwh": "mwh"})
    hourly = pd.concat([stores.assign(kind="storage"), dams.assign(kind="generator")])
    last = hourly.merge(system.hours.groupby("period").tail(1)).merge(tables["levels"])
    return round(float((last["mwh"] - last["end_mwh"]).abs().round(6) @ last["weight"]), 6)


def _fuel_cost(system: System, situation: Situation, dispatch: pd.DataFrame) -> pd.Series:
    """By row of `dispatch`: the fuel of the dearest line of the generator's cost."""
    if not situation.fuel_price:
        return 0 * dispatch["output_mw"]
    units = (
        system.case["generators"]
        .assign(zone=system.case.zone_of("generators"))
        .dropna(subset="fuel")
    )
    prices = {g.Index: situation.fuel_price[g.fuel, g.zone] for g in units.itertuples()}
    lines = lines_with_heat(system.case).merge(
        pd.Series(prices, name="price", dtype=float), left_on="generator", right_index=True
    )
    rows = (
        dispatch[["generator", "output_mw", "online"]]
        .fillna({"online": 0.0})
        .reset_index()
        .merge(lines)
    )
    on, mw = rows["online"], rows["output_mw"]
    fuel = rows["price"] * (rows["no_load_heat"] * on + rows["heat_rate"] * mw)
    paid = fuel + rows["no_load_cost"] * on + rows["marginal_cost"] * mw
    dearest = paid.groupby(rows["index"]).idxmax()
    return pd.Series(fuel[dearest].to_numpy(), dearest.index).reindex(dispatch.index)
