"""Running and investment costs, worked out from the columns that state them."""

import pandas as pd

from gridwright.case.case import Case
from gridwright.common.errors import CaseError

KW_PER_MW = 1000.0


def capital_recovery_factor(rate: float, years: pd.Series | float) -> pd.Series | float:
    """The yearly payment that repays 1 in n years: r / (1 − (1 + r)^−n), or 1/n if r is 0."""
    return 1 / years if rate == 0 else rate / (1 - (1 + rate) ** -years)


def recovery_factors(table: pd.DataFrame, wacc: float) -> pd.Series:
    """By asset, at its own `wacc` if it has one."""
    life, rate = (
        table["lifetime_years"],
        table.get("wacc", pd.Series(wacc, table.index)).fillna(wacc),
    )
    return (rate / (1 - (1 + rate) ** -life)).where(rate != 0, 1 / life)


def annual_cost_per_mw(table: pd.DataFrame, wacc: float) -> pd.Series:
    """For generators, storage or lines. NaN where no investment cost is stated."""
    recovery = recovery_factors(table, wacc)
    cost = table["annual_cost_per_kw"].fillna(table["capital_cost_per_kw"] * recovery) * KW_PER_MW
    if "annual_cost" in table:  # a line may be priced whole
        whole = table["annual_cost"].fillna(table["capital_cost"] * recovery)
        cost = cost.fillna(whole / table["capacity_mw"].where(table["capacity_mw"] > 0))
    return cost


def annual_cost_per_mwh(storage: pd.DataFrame, wacc: float) -> pd.Series:
    recovery = recovery_factors(storage, wacc)
    once = storage["capital_cost_per_kwh"] * recovery
    return storage["annual_cost_per_kwh"].fillna(once) * KW_PER_MW


def capital_cost_per_mw(table: pd.DataFrame, wacc: float) -> pd.Series:
    """The same, paid once. 0 where no investment cost is stated."""
    yearly = table["annual_cost_per_kw"] / recovery_factors(table, wacc)
    return table["capital_cost_per_kw"].fillna(yearly).fillna(0.0) * KW_PER_MW


def require_investment_costs(case: Case, *tables: str) -> None:
    """Refuse what can be built but has no cost: taken as free, it would always be built."""
    faults = []
    for name in tables:
        unpriced = annual_cost_per_mw(case[name], 0).isna() & (case[name]["status"] != "existing")
        column = "annual_cost" if name == "lines" else "annual_cost_per_kw"
        remedy = "Give an annual cost, or a capital cost with lifetime_years; 0 if it is free."
        faults += case.faults(name, unpriced, column, "can be built but has no cost", remedy)
    if faults:
        raise CaseError(faults)


def fuel_price(case: Case) -> pd.Series:
    """The price of each generator's fuel; 0 where it burns none."""
    return case["generators"]["fuel"].map(case["fuels"]["price"]).fillna(0.0).astype(float)


def cost_lines(case: Case, price: pd.Series | None = None) -> pd.DataFrame:
    """`generator`, `no_load_cost`, `marginal_cost`, fuel included; the highest line is paid.

    `price` is each generator's fuel price, if not the case's.
    """
    lines = lines_with_heat(case)
    paid = lines["generator"].map(fuel_price(case) if price is None else price)
    return pd.DataFrame(
        {
            "generator": lines["generator"],
            "no_load_cost": lines["no_load_cost"] + lines["no_load_heat"] * paid,
            "marginal_cost": lines["marginal_cost"] + lines["heat_rate"] * paid,
        }
    )


def full_load_costs(case: Case) -> pd.DataFrame:
    """`marginal_cost` (without fuel) and `heat_rate` per MWh at full output, by generator.

    For analyses with no commitment, where no-load cost and curves are averaged into one figure.
    """
    generators, lines, priced = case["generators"], lines_with_heat(case), cost_lines(case)
    size = lines["generator"].map(generators["capacity_mw"])
    at_full = priced["no_load_cost"] + priced["marginal_cost"] * size
    per_mw = (1 / size.where(size > 0)).fillna(0.0)
    lines["marginal_cost"] += lines["no_load_cost"] * per_mw
    lines["heat_rate"] += lines["no_load_heat"] * per_mw
    top = lines.loc[at_full.groupby(lines["generator"]).idxmax()].set_index("generator")
    return top.loc[generators.index, ["marginal_cost", "heat_rate"]]


def lines_with_heat(case: Case) -> pd.DataFrame:
    """Every generator's cost lines, with their money and their fuel apart."""
    generators, curves = case["generators"], case["cost_curves"]
    plant_heat_rate = curves["generator"].map(generators["heat_rate"]).astype(float)
    curves = curves.assign(heat_rate=curves["heat_rate"].fillna(plant_heat_rate))
    plain = generators[~generators.index.isin(curves["generator"])]
    plain = plain[["no_load_cost", "marginal_cost", "heat_rate"]].assign(no_load_heat=0.0)
    return pd.concat([plain.reset_index(), curves], ignore_index=True)
