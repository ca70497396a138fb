"""The tables `economics`, `payments`, `prices` and `finance`, and their summary."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.costs import KW_PER_MW
from gridwright.common.words import listed
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.problem.assets import TABLE_OF, capital_costs
from gridwright.expansion.problem.plan_table import SUFFIX
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import with_plan
from gridwright.expansion.results.price_shapes import price_shapes
from gridwright.results.result import Result

Tables = dict[str, pd.DataFrame]
_LIMITS = {
    "carbon_price": ["emission_cap_t", "emission_budget_t"],
    "capacity_price": ["capacity_margin"],
    "certificate_price": ["renewable_share"],
}
_OF_FINANCE = ["revenue_requirement", "tariff", "capital_spent"]


def money_tables(run: Run, tables: Tables) -> Tables:
    """Also those of `tables` that gain long-run prices."""
    added: Tables = {
        name: run.plan[name] for name in ("economics", "payments") if name in run.plan.tables
    }
    likeliest = run.likeliest[1].summary["scenario"]
    for name, place in (("zones", "zone"), ("buses", "bus")):
        for table in filter(tables.__contains__, (name, f"scenario_{name}")):
            added[table] = _with_long_run(run.plan, tables[table], name, place, likeliest)
    added["prices"] = _prices(run, tables, added.get("payments"))
    added["finance"] = _finance(run, tables)
    hours = run.problem.periods["hours"]
    return added | price_shapes(
        tables | added, hours, len(hours) == len(run.problem.case["demand"])
    )


def _with_long_run(
    plan: Result, rows: pd.DataFrame, table: str, place: str, likeliest: str
) -> pd.DataFrame:
    if "long_run_prices" not in plan.tables:
        return rows.assign(long_run_price=np.nan, long_run_price_is_penalty=False)
    prices = plan["long_run_prices"].rename(columns={"place": place})
    prices = prices[prices.pop("table") == table]
    if "scenario" not in rows:
        prices = prices[prices.pop("scenario") == likeliest]
    return rows.merge(prices, how="left")


def _prices(run: Run, tables: Tables, payments: pd.DataFrame | None) -> pd.DataFrame:
    """By stage. Short-run prices are those of the full year, where it has them."""
    stages, limits = pd.Index(tables["stages"]["stage"]), tables["limits"]
    hours, keys, rows = run.problem.periods["hours"], ["period", "hour"], tables["zones"]
    if "series_zones" in tables and tables["series_zones"]["price"].notna().all():
        rows, keys = tables["series_zones"], ["time"]
        rows = rows.assign(weight=hours["weight"].sum() / rows["time"].nunique())
    else:
        rows = rows.merge(hours[[*keys, "weight"]])
    load, flagged = rows["demand_mw"].clip(lower=0) * rows["weight"], rows["price_is_penalty"]
    sums = {"load_mwh": load, "load_value": load * rows["price"]}
    sums |= {f"penalty_{name}": x * flagged for name, x in sums.items()}
    short = pd.DataFrame(sums).groupby(rows["stage"]).sum()
    hit = rows[flagged].drop_duplicates(["stage", *keys]).groupby("stage")["weight"].sum()
    table = pd.DataFrame(index=stages, columns=[], dtype=float)
    long = pd.DataFrame(np.nan, stages, [*sums, "penalty_hours"])
    if payments is not None:
        by_year = payments.groupby(["stage", "scenario", "weight"])
        years = by_year[list(sums)].sum().join(by_year["penalty_hours"].max())
        long = years.mul(years.index.get_level_values("weight"), axis=0).groupby("stage").sum()
    for name, x in (("average_price", long), ("average_short_run_price", short)):
        calm = x["load_mwh"] - x["penalty_load_mwh"]
        table[name] = x["load_value"] / x["load_mwh"]
        table[f"{name}_without_penalties"] = (
            x["load_value"] - x["penalty_load_value"]
        ) / calm.where(calm > 1e-9 * x["load_mwh"])
    table["penalty_hours"] = long["penalty_hours"]
    table["short_run_penalty_hours"] = hit.reindex(stages, fill_value=0.0)
    for name, kinds in _LIMITS.items():
        own = limits[limits["kind"].isin(kinds)].groupby("stage")
        table[name] = own["price"].sum().reindex(stages, fill_value=0.0)
        table[f"{name}_is_penalty"] = (
            own["price_is_penalty"].any().reindex(stages, fill_value=False)
        )
    table["carbon_price"] = tables["stages"].set_index("stage")["carbon_price"]
    table["capacity_price"] /= KW_PER_MW
    return table.reset_index()


def _finance(run: Run, tables: Tables) -> pd.DataFrame:
    """By stage, for a year. Its operation is that of the full year, where there is one."""
    problem, stages = run.problem, tables["stages"].set_index("stage")
    year = stages.assign(running_cost=stages["operating_cost"] - stages["penalty_cost"])
    if "series_stages" in tables:
        year = tables["series_stages"].set_index("stage")
    table = pd.DataFrame(
        {
            "operated": "full year" if "series_stages" in tables else "as validated",
            "annuities": stages["investment_cost"],
            "existing_annuities": [_existing_annuities(run, y) for y in stages.index],
            "fixed_cost": stages["fixed_cost"],
            "running_cost": year["running_cost"],
        }
    )
    needed, served = table.sum(axis=1, numeric_only=True), year["served_mwh"]
    spent = _capital_spent(problem, run.plan["plan"])
    return table.assign(
        revenue_requirement=needed,
        served_mwh=served,
        tariff=needed / served.where(served > 1e-3),
        capital_spent=spent.groupby("stage").sum(skipna=False).reindex(table.index, fill_value=0.0),
        emissions_t=year["emissions_t"],
    ).reset_index()


def _existing_annuities(run: Run, stage: int) -> float:
    """Of what stands of the existing assets that state an annual cost."""
    case, total = run.problem.case, 0.0
    standing = with_plan(case, run.plan["plan"], stage)
    for name in TABLE_OF.values():
        rows = case[name][case[name]["status"] == "existing"]
        mw = standing[name]["capacity_mw"].reindex(rows.index, fill_value=0.0)
        per_kw = rows["annual_cost_per_kw"]
        if "hours" in rows:
            per_kw = per_kw.add(rows["annual_cost_per_kwh"] * rows["hours"], fill_value=0.0)
        paid = (KW_PER_MW * per_kw * mw).where(np.isfinite(mw))
        total += paid.fillna(rows.get("annual_cost", 0.0) * (mw > 0)).sum()
    return float(total)


def _capital_spent(problem: Problem, plan: pd.DataFrame) -> pd.Series:
    """By stage and name, of what is added. NaN for an annual cost with no life."""
    spent: dict[tuple, float] = {}
    for kind, rows in plan[plan.filter(like="added_").max(axis=1) > 1e-6].groupby("kind"):
        costs = capital_costs(problem.case, kind, problem.stages, problem.settings.wacc)
        for stage, added in rows.set_index("name").groupby("stage"):
            each = costs[stage - 1].loc[added.index]
            parts = pd.DataFrame({x: each[x] * added[f"added_{SUFFIX[x]}"] for x in each})
            spent |= {(stage, kind, name): x for name, x in parts.sum(axis=1).items()}
    index = pd.MultiIndex.from_tuples(spent, names=["stage", "kind", "name"])
    return pd.Series(list(spent.values()), index, dtype=float).replace(np.inf, np.nan)


def money_summary(run: Run, tables: Result) -> dict[str, Any]:
    """Lists by stage, in which a figure that does not exist is None."""
    figures = tables["prices"].drop(columns=["stage", "year", "carbon_price"])
    figures = figures.join(tables["finance"][_OF_FINANCE])
    summary: dict[str, Any] = figures.astype(object).where(figures.notna(), None).to_dict("list")
    summary["economics"] = None
    if "economics" in tables.tables:
        sums = tables["economics"].groupby(["technology", "stage"])[["revenue", "profit"]].sum()
        summary["economics"] = {
            name: rows.to_dict("list") for name, rows in sums.groupby("technology")
        }
        summary["prices_note"] = (
            "Long-run prices are duals of the planning problem with its integer choices held. The "
            f"accounts hold to within its gap of {run.plan.summary['gap'] or 0:.2%} of total cost."
        )
    if None in summary["capital_spent"]:
        spent = _capital_spent(run.problem, run.plan["plan"])
        names = spent[spent.isna()].index.unique("name")
        summary["capital_spent_null_reason"] = (
            f"The capital of {listed(names, 4)} cannot be worked back from an annual cost with no "
            "lifetime_years."
        )
    return summary
