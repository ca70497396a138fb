"""Costs as the audits work them out, apart from the code that the models use."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case


def audited_running_cost(
    case: Case, output: pd.DataFrame, on: pd.DataFrame, price: Any
) -> pd.DataFrame:
    """Money an hour by step and generator. `price` is each one's fuel's, by step if it varies."""
    units, price = case["generators"], 0 * output + price
    cost = (
        output * (price * units["heat_rate"] + units["marginal_cost"]) + on * units["no_load_cost"]
    )
    for g, lines in case["cost_curves"].groupby("generator"):
        lines = lines.fillna({"heat_rate": units.at[g, "heat_rate"]}).itertuples()
        paid = [
            (k.no_load_cost + k.no_load_heat * price[g]) * on[g]
            + (k.marginal_cost + k.heat_rate * price[g]) * output[g]
            for k in lines
        ]
        cost[g] = np.max(paid, axis=0)
    return cost


def audited_fuel_cost(
    case: Case, output: pd.DataFrame, on: pd.DataFrame, price: pd.Series
) -> pd.DataFrame:
    """The part of that which is fuel: how it grows with the price."""
    nudge = 1e-6
    dearer, usual = (audited_running_cost(case, output, on, price * (1 + x)) for x in (nudge, 0))
    return (dearer - usual) / nudge


def audited_full_load(case: Case, price: Any) -> pd.DataFrame:
    """Money for each MWh at full output, for each row of fuel prices by generator."""
    size = case["generators"]["capacity_mw"]
    output = pd.DataFrame(0 * np.asarray(price), columns=size.index) + size.where(size > 0, 1.0)
    return audited_running_cost(case, output, 0 * output + (size > 0), np.asarray(price)) / output


def audited_annual_cost(table: pd.DataFrame, wacc: float) -> pd.Series:
    """Investment cost per MW and year of generators, storage or lines."""
    annuity = audited_annuity(table, wacc)
    cost = 1000 * table["annual_cost_per_kw"].fillna(table["capital_cost_per_kw"] / annuity)
    if "annual_cost" in table:
        cost = cost.fillna(
            table["annual_cost"].fillna(table["capital_cost"] / annuity) / table["capacity_mw"]
        )
    return cost


def audited_capital_cost(table: pd.DataFrame, wacc: float) -> pd.Series:
    """The same, paid once."""
    once = table["capital_cost_per_kw"].fillna(
        table["annual_cost_per_kw"] * audited_annuity(table, wacc)
    )
    return 1000 * once.fillna(0.0)


def audited_annuity(table: pd.DataFrame, wacc: float) -> pd.Series:
    """What 1 a year through each asset's life is worth, at its own `wacc` or else this one."""
    life, rate = table["lifetime_years"], table.reindex(columns=["wacc"])["wacc"].fillna(wacc)
    return ((1 - (1 + rate) ** -life) / rate).mask(rate == 0, life)


def audited_fuel_price(case: Case, year: int) -> pd.Series:
    """By generator."""
    fuel = case["generators"]["fuel"]
    held = case["fuel_prices"].query("year <= @year").sort_values("year")
    general = held[held["zone"].isna()].groupby("fuel")["price"].last()
    local = held.groupby(["fuel", "zone"])["price"].last().to_dict()
    in_zone = [local.get(key) for key in zip(fuel, case.zone_of("generators"), strict=True)]
    price = pd.Series(in_zone, fuel.index, float).fillna(fuel.map(general).astype(float))
    return price.fillna(fuel.map(case["fuels"]["price"]).astype(float)).fillna(0.0)
