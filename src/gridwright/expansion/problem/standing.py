"""What stands at one stage of a plan, as a case."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.lives import birth_year, may_run
from gridwright.case.outlook import built_in
from gridwright.case.series import demand_columns
from gridwright.case.units import unit_sizes
from gridwright.expansion.problem.assets import TABLE_OF
from gridwright.expansion.problem.sizes import ratios
from gridwright.expansion.problem.years import fuel_prices
from gridwright.scenarios.tree import Stage

LEAST_MW = 1e-6  # the power of a store that was given only energy
_SIZES = ["new_mw", "existing_mw", "new_mwh", "new_charge_mw", "new_steady_mw"]


def with_plan(case: Case, plan: pd.DataFrame, stage: int) -> Case:
    """The case with what the plan has standing in `stage`, and nothing else to build or close."""
    tables = dict(case.tables)
    for kind, name in TABLE_OF.items():
        if not ((plan["kind"] == kind).any() or (case[name]["status"] != "existing").any()):
            continue
        table, rows = case[name], plan[(plan["stage"] == stage) & (plan["kind"] == kind)]
        sizes = rows.set_index("name").reindex(table.index, columns=_SIZES)
        today = table["capacity_mw"].where(table["status"] != "candidate", 0.0)
        kept, new = sizes["existing_mw"].fillna(today), sizes["new_mw"].fillna(0.0)
        built = table.assign(capacity_mw=kept + new)
        if kind == "generator":
            built["unit_size_mw"] = unit_sizes(table).where(table["unit_size_mw"].notna())
            if table["steady"].any():
                built["steady_mw"] = sizes["new_steady_mw"].fillna(0.0)
        elif kind == "line":
            built["reverse_capacity_mw"] = _following(table, "reverse_capacity_mw", kept, new)
        elif kind == "storage":
            built = _with_own_sizes(built_in(case, name, 0), built, kept, new, sizes.fillna(0.0))
        grows, candidate = table["status"] == "expandable", table["status"] == "candidate"
        built["max_capacity_mw"] = built["max_capacity_mw"].mask(grows, built["capacity_mw"])
        built["status"] = built["status"].mask(candidate, "existing")
        gone = ~grows & (built["capacity_mw"] == 0) & (candidate | (today > 0))
        tables[name] = built if kind == "load" else built[~gone]  # which still wants its energy
    curves = case["cost_curves"]
    tables["cost_curves"] = curves[curves["generator"].isin(tables["generators"].index)]
    return replace(case, tables=tables, origins={})


def _following(table: pd.DataFrame, column: str, kept: pd.Series, new: pd.Series) -> pd.Series:
    """A size that grows and shrinks with `capacity_mw`. It stays blank where it is."""
    of_kept, of_new = ratios(table, column)
    unchanged = (kept == table["capacity_mw"]) & (table["status"] != "candidate")
    return (table[column].where(unchanged, of_kept * kept) + of_new * new).where(
        table[column].notna()
    )


def _with_own_sizes(
    table: pd.DataFrame, built: pd.DataFrame, kept: pd.Series, new: pd.Series, sizes: pd.DataFrame
) -> pd.DataFrame:
    own_charger = table["charge_cost_per_kw"].notna() & (table["status"] != "existing")
    charger = _following(table, "charge_capacity_mw", kept, new.mask(own_charger, 0.0))
    power = built["capacity_mw"].clip(lower=LEAST_MW * (sizes["new_mwh"] > 0))
    return built.assign(
        capacity_mw=power,
        hours=table["hours"].fillna(sizes["new_mwh"] / power).fillna(0.0),
        charge_capacity_mw=charger.mask(own_charger, charger.fillna(kept) + sizes["new_charge_mw"]),
    )


def firm_mw(standing: Case) -> float:
    """Of a case that has been through `with_credits`."""
    units, stores = standing["generators"], standing["storage"]
    lasting = stores["capacity_mw"] * (stores["hours"] / stores["firm_hours"]).clip(upper=1)
    return float(
        units["capacity_mw"] @ units["capacity_credit"] + lasting @ stores["capacity_credit"]
    )


def case_in_stage(case: Case, plan: pd.DataFrame, stages: list[Stage]) -> Case:
    """A case whose year 0 is the last of `stages`."""
    stage, built = stages[-1], with_plan(case, plan, stages[-1].number)
    factor = case["buses"]["zone"].map(stage.demand_factor)
    by_column = factor.groupby(demand_columns(case)).first().reindex(case["demand"].columns)
    tables = built.tables | _prices_then(case, stage)
    tables["buses"] = case["buses"].assign(demand_mw=case["buses"]["demand_mw"] * factor)
    tables["demand"] = case["demand"] * by_column.fillna(1.0)
    for kind, name in TABLE_OF.items():
        tables[name] = _aged(built, case, name, plan[plan["kind"] == kind], stages)
    tables["loads"] = tables["loads"][may_run(case["loads"], np.array([stage.year]))[0]]
    tables |= {
        name: case[name].iloc[:0, : len(case[name].columns) * (name == "costs")]
        for name in ("costs", "demand_forecast")
    }
    return replace(built, tables=tables)


def _aged(
    built: Case, case: Case, name: str, plan: pd.DataFrame, stages: list[Stage]
) -> pd.DataFrame:
    """Age and fixed cost are the means over what stands. Investment costs are that year's."""
    stage, table = stages[-1], built_in(built, name, stages[-1].year)
    for column in table.filter(like="capital_cost"):  # a technology's needs a life to go with it
        table[column] = table[column].where(table["lifetime_years"].notna(), built[name][column])
    now = plan[plan["stage"] == stage.number].set_index("name").reindex(table.index)
    new, size = now["new_mw"].fillna(0.0), table["capacity_mw"]
    born = birth_year(case[name]).reindex(table.index)
    # Capacity leaves in the order in which it came, so what stands of the new is the latest.
    years, left = (size - new) * (stage.year - born), new
    for earlier in reversed(stages):
        rows = plan[plan["stage"] == earlier.number].set_index("name")
        added = (
            rows.get("added_mw", rows["new_mw"]).reindex(table.index).fillna(0.0).clip(upper=left)
        )
        years, left = years + added * (stage.year - earlier.first_year), left - added
    if "fixed_cost" in now:
        paid = (now["fixed_cost"] / size / 1e3).where(size > 0)
        table["fixed_cost_per_kw"] = paid.where(paid > 0, table["fixed_cost_per_kw"])
    if "hours" in table:  # a store that was given no energy can do nothing
        table["capacity_mw"] = size * (table["hours"] > 0)
        table["hours"] = table["hours"].replace(0.0, 1.0)
        table["max_capacity_mw"] = table["max_capacity_mw"].mask(
            table["status"] == "expandable", table["capacity_mw"]
        )
        table["charge_cost_per_kw"] = np.nan  # with which a charger could still be built
    table = table.drop(columns="steady_mw", errors="ignore")
    if "min_kept_mw" in table:
        table["min_kept_mw"] = np.nan
    if "can_retire" in table:
        table["can_retire"] = False
    ageing = table["lifetime_years"].notna() | (table["age_years"] > 0)
    return table.assign(
        age_years=(years / size).fillna(0.0).clip(lower=0).where(ageing, 0.0),
        first_year=np.nan,
        last_year=(table["last_year"] - stage.year).where(table["last_year"] >= stage.year),
    )


def _prices_then(case: Case, stage: Stage) -> dict[str, pd.DataFrame]:
    """A zone's own row is kept only where its price differs from that of the first to buy the
    fuel."""
    prices = pd.DataFrame(
        [(*key, 0.0, price) for key, price in fuel_prices(case, stage).items()],
        columns=case["fuel_prices"].columns,
    )
    prices = prices.astype(case["fuel_prices"].dtypes)
    fuels = case["fuels"].copy()
    fuels["price"] = (
        prices.groupby("fuel")["price"].first().reindex(fuels.index).fillna(fuels["price"])
    )
    local = prices[prices["price"] != prices["fuel"].map(fuels["price"])]
    hourly, moved = case["market_prices"].copy(), fuels["price"] - case["fuels"]["price"]
    for fuel, name in fuels["price_profile"][moved != 0].dropna().items():
        fuels.at[fuel, "price_profile"] = own = f"{name} for {fuel}"
        hourly[own] = hourly[name] + moved[fuel]
    return {"fuels": fuels, "fuel_prices": local.reset_index(drop=True), "market_prices": hourly}
