"""A plan at its long-run prices: what each asset earns and pays, and what consumers pay."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.schema import OWN_PREFIX
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.expansion.evaluation.break_even import break_even_costs
from gridwright.expansion.evaluation.plan_revenue import plan_revenue
from gridwright.expansion.evaluation.year_ledger import YearLedger
from gridwright.expansion.methods.solution import PlanSolution
from gridwright.expansion.model.accounts import Account, Sum
from gridwright.expansion.problem.assets import TABLE_OF
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import with_plan
from gridwright.expansion.summary import ASSET_COSTS, REVENUES, Plan
from gridwright.operation.components.demand import Demand
from gridwright.operation.limits.annual import CAPACITY, AnnualLimit
from gridwright.results.result import Result
from gridwright.results.tidy import tidy

_KEY = ["stage", "kind", "name"]
_OF_LIMIT = {"emissions": "carbon_revenue", "renewable share": "certificate_revenue"}


def economics(problem: Problem, plan: Plan, solution: PlanSolution) -> Result:
    """Tables `economics`, `payments` and `long_run_prices`, or else the reason for none.

    Accounts are means over the scenarios, which weigh what they do in the plan's objective.
    """
    if reason := _why_no_prices(problem, solution):
        return Result({"prices_null_reason": reason})
    master = solution.master
    system, weights = master.system, master.weights(solution.duals)
    standing = {y.number: with_plan(problem.case, plan["plan"], y.number) for y in problem.stages}
    accounts, payments, prices = [], [], []
    for s, year in enumerate(master.years):
        y, limit_prices = year.stage.number, solution.limit_prices[s] * master.worth[s] / weights[s]
        ledger = YearLedger(system, year, solution.operated[s], standing[y], limit_prices)
        share = weights[s] / year.stage.present_worth
        accounts.append(ledger.owners.assets.join(share * _accounts(ledger)).assign(stage=y))
        where = {"stage": y, "scenario": year.scenario}
        payments.append(_payments(ledger).assign(**where, weight=share))
        if year.scenario in plan.summary["validated_scenarios"]:
            prices.append(_hourly_prices(ledger).assign(**where))
    of_plan = plan_revenue(plan["plan"], solution, standing)
    table = pd.concat([*accounts, of_plan]).groupby(_KEY, as_index=False, sort=False).sum()
    table = _completed(problem.case, table, plan["plan"], standing)
    table = table.merge(break_even_costs(solution), how="left", on=_KEY)
    paid = pd.concat(payments, ignore_index=True)
    first = ["stage", "scenario", "weight"]
    return Result(
        {},
        {
            "economics": table,
            "payments": paid[[*first, *paid.columns.drop(first)]],
            "long_run_prices": pd.concat(prices, ignore_index=True),
        },
    )


def _why_no_prices(problem: Problem, solution: PlanSolution) -> str | None:
    if problem.formulation == "binary":
        return "A plan that is made with integer unit commitment has no long-run prices."
    if len(solution.totals) > len(solution.master.years):
        return (
            "Fuel draws share their LPs under Benders, so no draw has prices of its own. Set "
            "method: milp, or state the fuel prices as scenarios."
        )
    if not all(year.prices for year in solution.operated):
        return "The solver ended with no dual solution."
    return None


def _stream(read: Sum) -> str | None:
    """The column that a sum's price is paid into. A plant pays nobody for the hours that its own
    capacity factor allows."""
    reader = read.reader
    if isinstance(reader, AnnualLimit):
        is_own = any(term.quantity == CAPACITY for term in reader.terms)
        return None if is_own else _OF_LIMIT.get(reader.name, "constraint_revenue")
    if not isinstance(reader, str) or reader.startswith(OWN_PREFIX):
        return "constraint_revenue"
    return "energy_revenue" if reader == Demand.name else "reserve_revenue"


def _accounts(ledger: YearLedger) -> pd.DataFrame:
    """By asset."""
    earned = defaultdict[str, np.ndarray](lambda: np.zeros(len(ledger.owners.assets)))
    priced: Any = (ledger.hourly_prices, ledger.hourly), (ledger.yearly_prices, ledger.yearly)
    for prices, amounts in priced:
        for read, price in prices:
            if (stream := _stream(read)) and np.any(price):
                counted = {a: price * x for a, x in amounts.items() if read.counts(a)}
                earned[stream] += ledger.shared_out(counted)
    net_mwh = ledger.shared_out(ledger.supply)
    for limit, price in zip(ledger.system.limits, ledger.of_load, strict=True):
        earned["energy_revenue"] += price * net_mwh
        earned[_OF_LIMIT.get(limit.name, "constraint_revenue")] -= price * net_mwh
    given = {account: mw.clip(min=0) for account, mw in ledger.supply.items()}
    sold = ledger.shared_out(dict(_at_its_price(ledger, given)))
    costs = ledger.running_costs()
    return costs.assign(
        carbon_cost=costs["carbon_tax_paid"] - earned.pop("carbon_revenue", 0.0),
        energy_mwh=ledger.shared_out(given),
        sold=sold,
        **{stream: earned[stream] for stream in REVENUES},
    )


def _at_its_price(ledger: YearLedger, supply: dict[Account, np.ndarray]) -> Iterator[tuple]:
    number = {place: n for n, place in enumerate(ledger.system.setup.places.names)}
    return ((a, mw * ledger.price[:, number[a.place]]) for a, mw in supply.items())  # type: ignore[index]


def _payments(ledger: YearLedger) -> pd.DataFrame:
    """By zone, for a year. `paid` is for what is served, less what negative demand is paid."""
    system, weight, (within, zonal) = ledger.system, ledger.weight, ledger.by_zone()
    demand = system.setup.places.demand_mw(ledger.year)
    load, flagged = demand.clip(min=0) @ within, ledger.is_penalty(zonal, held=False)
    return pd.DataFrame(
        {
            "zone": system.case.zones,
            "load_mwh": weight @ load,
            "load_value": weight @ (load * zonal),
            "penalty_load_mwh": weight @ (load * flagged),
            "penalty_load_value": weight @ (load * zonal * flagged),
            "penalty_hours": weight @ flagged.any(axis=1),  # in any zone
            "paid": weight @ ((demand - ledger.not_supplied()) * ledger.price) @ within,
        }
    )


def _hourly_prices(ledger: YearLedger) -> pd.DataFrame:
    """For the rows of the tables `zones` and `buses`."""
    system, tables = ledger.system, []
    prices = {"zones": (system.case.zones, ledger.by_zone()[1])}
    if system.setup.places.by_bus:
        prices["buses"] = system.setup.places.names, ledger.price
    for table, (names, price) in prices.items():
        rows = tidy(
            {"place": names, "at": system.hours.index},
            long_run_price=price.T,
            long_run_price_is_penalty=ledger.is_penalty(price, held=False).T,
        )
        rows = rows.join(system.hours[["period", "hour"]], on="at").drop(columns="at")
        tables.append(rows.assign(table=table))
    return pd.concat(tables)


def _completed(
    case: Case, table: pd.DataFrame, plan: pd.DataFrame, standing: dict[int, Case]
) -> pd.DataFrame:
    """With every asset of the case in every stage, its size and its standing costs."""
    sizes = pd.concat(
        pd.DataFrame(
            {
                "stage": stage,
                "kind": kind,
                "name": case[name].index,
                "technology": case[name].get("technology", "line"),
                "capacity_mw": then[name]["capacity_mw"].reindex(case[name].index, fill_value=0.0),
            }
        )
        for stage, then in standing.items()
        for kind, name in TABLE_OF.items()
        if len(case[name])
    )
    paid = plan[[*_KEY, "fixed_cost", "annual_cost"]].rename(columns={"annual_cost": "annuity"})
    table = sizes.merge(table, how="outer", on=_KEY).merge(paid, how="left", on=_KEY)
    figures = [*REVENUES, *ASSET_COSTS, "carbon_tax_paid", "emissions_t", "energy_mwh"]
    table[figures] = table[figures].fillna(0.0) + 0.0
    revenue, cost = (table[columns].sum(axis=1) for columns in (REVENUES, ASSET_COSTS))
    mwh, mw = table["energy_mwh"].where(table["energy_mwh"] > 1e-3), table["capacity_mw"]
    return table[[*sizes.columns, *figures]].assign(
        technology=table["technology"].fillna(table["kind"]),
        revenue=revenue,
        cost=cost,
        profit=revenue - cost,
        capture_price=table["sold"] / mwh,
        capacity_factor=table["energy_mwh"] / HOURS_PER_YEAR / mw.where(mw > 1e-6),
        lcoe=cost / mwh,
    )
