"""What a hydrothermal study found, in words."""

from collections.abc import Iterator

import pandas as pd

from gridwright.common.words import count, energy, listed, money
from gridwright.hydrothermal.model import System
from gridwright.hydrothermal.months import month_of_each_hour
from gridwright.results.result import Result
from gridwright.solve.status import LIMITS


def describe(system: System, result: Result) -> Result:
    columns = ("deficit_probability", "expected_deficit_mwh", "deficit_with_foresight_mwh")
    overview = pd.DataFrame({name: result.summary[name] for name in columns})
    overview.insert(0, "year", overview.index + 1)
    return result.described(
        overview,
        findings=_findings(system, result),
        warnings=_warnings(system, result),
        assumptions=_assumptions(system, result),
    )


def _findings(system: System, result: Result) -> Iterator[str]:
    summary, settings = result.summary, system.settings
    cost, low, high, bound, end, foreseen = (
        money(summary[key], settings.currency)
        for key in (
            *("expected_cost", "expected_cost_low", "expected_cost_high"),
            *("lower_bound", "end_value", "cost_with_foresight"),
        )
    )
    later = f" Of that, {end} is the policy's estimate for all later years."
    yield (
        f"Not knowing its inflows, the system costs {cost} to operate, discounted (95% interval: "
        f"{low} to {high}).{later * (settings.end_value == 'cyclic')}"
    )
    kind = "risk-adjusted" if settings.risk_weight else "expected"
    yield f"No policy has a lower {kind} cost than {bound}."
    saved = money(
        max(summary["expected_cost"] - summary["cost_with_foresight"], 0), settings.currency
    )
    yield (
        f"Knowing all {count(settings.months, 'month')} of inflow ahead, it would cost {foreseen}, "
        f"or {saved} less."
    )
    chances, short = summary["deficit_probability"], sum(summary["expected_deficit_mwh"])
    if short > 0:
        yield (
            f"Load is shed most often in year {chances.index(max(chances)) + 1}, on "
            f"{max(chances):.1%} of paths. The mean deficit is {energy(short)} in all, against "
            f"{energy(sum(summary['deficit_with_foresight_mwh']))} with foresight."
        )
    else:
        yield f"No load is shed on any of the {count(settings.simulations, 'simulated path')}."
    if "history" in result.tables:
        stretches = result["history"].groupby("first_year")[["cost", "deficit_mwh"]].sum()
        dearest = stretches["cost"].idxmax()
        shed = stretches.at[dearest, "deficit_mwh"]
        yield (
            f"The dearest stretch of the real history starts in {dearest}, and sheds "
            f"{energy(shed) if shed else 'no load'}."
        )


def _warnings(system: System, result: Result) -> Iterator[str]:
    summary = result.summary
    if years := system.inflows.history.left_out:
        yield f"inflow_history lacks some months of {listed(years)}, and such years are left out."
    if limit := LIMITS.get(summary["status"]):
        gap = summary["gap"]
        known = "" if gap is None else f" The bound is {gap:.1%} below the simulated cost."
        key = "solver.time_limit_s" if summary["status"] == "time_limit" else "max_rounds"
        yield f"The search stopped at {limit}, with the policy so far.{known} Raise {key}."
    if (
        summary["gap"] is not None
        and summary["lower_bound"] > 1.0001 * summary["expected_cost_high"] + 1
    ):
        yield (
            "The bound lies above the simulated cost's interval, so the sample has too few dear "
            "paths. Raise simulations."
        )
    if "history" not in result.tables:
        yield "The history has no unbroken stretch as long as the study, so none is replayed."
    if system.stores.empty:
        yield "Nothing stores water from one month to the next, so there is no water to value."


def _assumptions(system: System, result: Result) -> Iterator[str]:
    settings, years = system.settings, count(len(system.inflows.history.years), "year")
    if settings.inflows == "markov":
        yield (
            f"A month's inflow is one of {years} of history, among those that were as wet or dry. "
            "Wet and dry months follow each other as often as they did there."
        )
    else:
        yield (
            f"A month's inflow is any of {years} of history, whatever the month before brought. "
            "That understates long droughts; inflows: markov keeps more of them."
        )
    yield (
        "The fleet, demand and fuel prices of the first year hold throughout. Commitment is "
        "relaxed, power moves between zones up to the lines' ratings, and head is constant."
    )
    if month_of_each_hour(system.case) is None:
        yield "The series is shorter than a year, so all of it stands for each month."
    if settings.end_value == "none":
        yield "Water that is left at the end is worth nothing, so the stores are run down."
    stores = system.stores
    if len(half := stores[stores["initial_mwh"] == stores["size_mwh"] / 2]):
        yield f"Half full at the start: {listed(half.index.get_level_values('name'))}."
