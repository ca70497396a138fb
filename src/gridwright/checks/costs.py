"""Costs as the audits work them out, apart from the code that the models use."""

import pandas as pd

from gridwright.case.case import Case


def audited_lines(case: Case, generator: str) -> list[tuple[float, float, float, float]]:
    """A generator's cost lines: no-load cost, no-load heat, marginal cost and heat rate."""
    unit, curves = case["generators"].loc[generator], case["cost_curves"]
    own = curves[curves["generator"] == generator].fillna({"heat_rate": unit["heat_rate"]})
    lines = own[["no_load_cost", "no_load_heat", "marginal_cost", "heat_rate"]].itertuples(
        index=False, name=None
    )
    return list(lines) or [(unit["no_load_cost"], 0.0, unit["marginal_cost"], unit["heat_rate"])]


def audited_full_load(case: Case) -> pd.DataFrame:
    """`marginal_cost` and `heat_rate` per MWh at full output, by generator."""
    units = case["generators"]
    per_mw = (1 / units["capacity_mw"]).where(units["capacity_mw"] > 0, 0.0)
    costs = units[["marginal_cost", "heat_rate"]].copy()
    costs["marginal_cost"] += units["no_load_cost"] * per_mw
    for name in case["cost_curves"]["generator"].unique():
        price, size = (
            case["fuels"]["price"].get(units.at[name, "fuel"], 0.0),
            units.at[name, "capacity_mw"],
        )
        lines = audited_lines(case, name)
        cost, heat, slope, rate = lines[
            pd.Series([a + h * price + (b + r * price) * size for a, h, b, r in lines]).idxmax()
        ]
        costs.loc[name] = slope + cost * per_mw[name], rate + heat * per_mw[name]
    return costs


def audited_annual_cost(table: pd.DataFrame, wacc: float) -> pd.Series:
    """Investment cost per MW and year of generators, storage or lines."""
    life = table["lifetime_years"]
    annuity = life if wacc == 0 else (1 - (1 + wacc) ** -life) / wacc
    cost = 1000 * table["annual_cost_per_kw"].fillna(table["capital_cost_per_kw"] / annuity)
    if "annual_cost" in table:
        cost = cost.fillna(
            table["annual_cost"].fillna(table["capital_cost"] / annuity) / table["capacity_mw"]
        )
    return cost
