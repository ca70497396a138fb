"""Audit a hydrothermal study: replay two paths, and work the summary out again from the rest."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.requirements import Requirements
from gridwright.checks.books import Books, Conditions
from gridwright.checks.costs import audited_fuel_price
from gridwright.checks.operation import audit_operation
from gridwright.checks.steps import MW
from gridwright.hydrothermal.inflows import GIVEN, History
from gridwright.hydrothermal.months import Month, months_of
from gridwright.hydrothermal.settings import HydrothermalSettings
from gridwright.hydrothermal.standing import standing, stores_of
from gridwright.results.audit import Audit
from gridwright.results.result import Result

MONTH_H = 8760 / 12
# A true bound fails its check about once in a thousand studies at most: by so many standard errors,
# and by dear paths that should have been drawn so many times and were not.
STANDARD_ERRORS, UNSEEN = 5, 7


def audit(case: Case, settings: HydrothermalSettings, result: Result) -> Audit:
    checks, history = Audit(not_auditable=["rounds", "solve_s"]), History(case).monthly
    case, rules = standing(case, settings)
    months, costs = months_of(case, settings), {}
    for run in result["replay_months"]["run"].unique():
        tables = {
            name.removeprefix("replay_"): rows[rows["run"] == run].reset_index(drop=True)
            for name, rows in result.tables.items()
            if name.startswith("replay_")
        }
        costs[run] = _replay(checks, case, rules, settings, months, history, tables)
    first = result["paths"].iloc[0]
    checks.equal("costs of replayed paths", first["cost"] - first["end_value"], costs["path 1"])
    _check_summary(checks, settings, result, costs["driest"] + result["paths"]["end_value"].max())
    return checks


def _replay(
    checks: Audit,
    case: Case,
    rules: Requirements,
    settings: HydrothermalSettings,
    months: dict[int, Month],
    history: pd.DataFrame,
    tables: dict[str, pd.DataFrame],
) -> float:
    """Gives the path's discounted cost."""
    stated, steps, weather = tables["months"].set_index("month"), [], []
    for step, year in enumerate(stated["inflow_year"]):
        number = settings.calendar_month(step)
        inflow = pd.Series(settings.first_inflow) if year == GIVEN else history.loc[year, number]
        steps.append(months[number])
        weather += months[number].weather(case, inflow.to_frame().T)
    hours = pd.concat([x.hours for x in steps], keys=stated.index).reset_index(level=0)
    hours = hours.assign(period=hours.groupby(["month", "period"]).ngroup() + 1).reset_index(
        drop=True
    )
    checks.equal("a month has 730 hours", hours.groupby("month")["weight"].sum(), MONTH_H)
    worth = (1 + settings.discount_rate) ** (-(stated.index.to_series() - 1) / 12)
    prices = pd.concat(x.market_prices for x in steps)
    prices = prices.set_axis(hours["time"])  # a load block's are its means
    case = replace(case, tables=case.tables | {"market_prices": prices[~prices.index.duplicated()]})
    given = Conditions(
        hours.assign(weight=hours["weight"] * hours["month"].map(worth)),
        pd.concat([x.demand for x in steps], ignore_index=True),
        pd.concat([x.shares for x in weather], ignore_index=True),
        pd.concat([x.profiles for x in weather], ignore_index=True),
        audited_fuel_price(case, 0),
        settings.carbon_tax,
        free_ends=False,
        relaxed=True,
    )
    books = audit_operation(checks, case, rules, given, tables)
    cost = books.totals["operating_cost"]
    checks.equal("costs of replayed paths", stated["cost"] @ worth, cost)
    short = stated["deficit_mwh"] @ worth
    checks.equal(
        "deficits of replayed paths",
        short,
        books.totals["unserved_mwh"],
        tolerance=0.1 / max(short, 1) + 1e-5,
    )
    _check_carry_over(books, hours, tables)
    units = case["generators"]
    made = books.output.mul(hours["weight"], axis=0).groupby(hours["month"]).sum().T
    most = (
        (units["max_capacity_factor"] * units["capacity_mw"] * MONTH_H)
        .groupby(units["plant"])
        .sum()
    )
    checks.at_most("capacity factors", made.groupby(units["plant"]).sum().T, most, tolerance=MW)
    return cost


def _check_carry_over(books: Books, hours: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> None:
    """A month ends with what is left of its start, and what each pass of its periods gains."""
    periods = hours.groupby("period").agg(
        month=("month", "first"), passes=("weight", "first"), length=("hour", "size")
    )
    starts = tables["levels"].set_index(["kind", "name", "period"])["start_mwh"].sort_index()
    ends = tables["stores"].set_index(["kind", "name", "month"])["end_mwh"].sort_index()
    for key, store in stores_of(books.case, books.rules).iterrows():
        level, end = books.levels[key], ends[key]
        last = level.mwh.groupby(hours["period"]).last()
        gain = (last - starts[key] * level.retention ** periods["length"]) * periods["passes"]
        left = end.shift(fill_value=store["initial_mwh"]) * level.retention**MONTH_H
        found, size = left + gain.groupby(periods["month"]).sum(), max(store["size_mwh"], 1.0)
        books.checks.equal("water from month to month", end / size, found / size)
        books.checks.at_most("stores within their size", abs(end / size - 0.5), 0.5)


def _check_summary(
    checks: Audit, settings: HydrothermalSettings, result: Result, driest_cost: float
) -> None:
    summary, paths = result.summary, result["paths"]
    mean, error, foreseen = paths["cost"].mean(), paths["cost"].sem(), paths.dropna()
    years, with_foresight = (
        result["path_years"].pivot(index="path", columns="year", values=column)
        for column in ("deficit_mwh", "deficit_with_foresight_mwh")
    )
    checks.equal("paths", len(paths), settings.simulations)
    checks.equal("paths", len(foreseen), settings.foresight_paths or settings.simulations)
    figures = {
        "expected_cost": mean,
        "expected_cost_low": mean - 1.96 * error,
        "expected_cost_high": mean + 1.96 * error,
        "end_value": paths["end_value"].mean(),
        "cost_with_foresight": mean
        + foreseen["cost_with_foresight"].mean()
        - foreseen["cost"].mean(),
        "deficit_probability": (years > 0).mean().tolist(),
        "expected_deficit_mwh": years.mean().tolist(),
        "deficit_with_foresight_mwh": np.maximum(
            years.mean() + (with_foresight - years).mean(), 0
        ).tolist(),
    }
    scale = max(paths["cost"].abs().max(), 1.0)
    excess = (foreseen["cost_with_foresight"] - foreseen["cost"]) / scale
    checks.at_most("foresight costs no more", excess, 0.0)
    bound = summary["lower_bound"]
    if settings.risk_weight:
        checks.not_auditable.append("lower_bound")
    else:
        figures["gap"] = max(mean - bound, 0.0) / max(abs(mean), 1.0)
        unseen = min(UNSEEN / len(paths), 1.0) * max(driest_cost - mean, 0.0)
        checks.at_most("bound within the interval", bound, mean + STANDARD_ERRORS * error + unseen)
    checks.figures(summary, figures)
