"""A portfolio result in words: findings, warnings, assumptions and the table of headlines."""

from collections.abc import Iterator

import pandas as pd

from gridwright.case.costs import cost_lines
from gridwright.common.words import count, energy, listed, money, money_unit, power
from gridwright.portfolio.problem import Problem
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.results.result import Result

_SLACKS = {
    "unserved_mwh": "load is shed",
    "reserve_shortfall_mwh": "operating reserve falls short",
    "response_shortfall_mwh": "primary response falls short",
    "renewable_shortfall_mwh": "the renewable target is missed",
}


def describe(problem: Problem, result: Result) -> Result:
    settings, points = problem.settings, result["frontier"]
    size, unit = money_unit(points["cvar"].abs().max() / 100, settings.currency)
    unit = f"({unit})"
    columns = {
        "Policy": points["policy"],
        "Point": points["point"],
        f"Expected cost {unit}": points["expected_cost"] / size,
        f"CVaR {unit}": points["cvar"] / size,
    }
    if "fresh_cvar" in points:
        columns["CVaR on fresh draws"] = points["fresh_cvar"] / size
        columns["± (95%)"] = (points["fresh_cvar_high"] - points["fresh_cvar"]) / size
    columns["Renewable share (%)"] = 100 * points["renewable_share"]
    columns["Gap (%)"] = 100 * points["gap"]
    warnings = [*_warnings(result), *_burning(problem, result)]
    return result.described(
        pd.DataFrame(columns),
        findings=[*_frontier_findings(settings, result), *_exercise_findings(settings, result)],
        warnings=warnings + problem.hydrology.summary["warnings"],
        assumptions=_assumptions(problem),
    )


def _frontier_findings(settings: PortfolioSettings, result: Result) -> Iterator[str]:
    currency, ((name, points), *others) = settings.currency, result.summary["policies"].items()
    safest, cheapest = points[0], points[-1]
    yield (
        f"Under '{name}' the cheapest portfolio costs "
        f"{money(cheapest['expected_cost'], currency)} a "
        f"year on average, and {money(cheapest['cvar'], currency)} in the worst "
        f"{100 * (1 - settings.confidence):g}% of years (its CVaR)."
    )
    if cheapest["cvar"] - safest["cvar"] > 1e-6 * abs(cheapest["cvar"]):
        capacity = result["capacity"].query("policy == @name")
        sizes = capacity.pivot_table("capacity_mw", "technology", "point", "sum")
        change = (sizes[1] - sizes[len(points)]).sort_values(key=abs, ascending=False)
        moves = [
            f"{power(abs(mw))} {'more' if mw > 0 else 'less'} {t}"
            for t, mw in change.items()
            if abs(mw) > 0.01 * change.abs().max()
        ]
        yield (
            "The safest portfolio lowers that risk by "
            f"{money(cheapest['cvar'] - safest['cvar'], currency)} "
            f"for {money(safest['expected_cost'] - cheapest['expected_cost'], currency)} more a "
            "year, "
            f"with {listed(moves, 4)}."
        )
    elif len(points) > 1:
        yield "The cheapest portfolio is also the safest, so the frontier is a single point."
    if others:
        effects = [
            f"'{other}' {last['expected_cost'] / (cheapest['expected_cost'] or 1) - 1:+.1%} "
            f"({last['renewable_share']:.0%} renewable)"
            for other, (*_, last) in others
        ]
        yield (
            f"Against '{name}' ({cheapest['renewable_share']:.0%} renewable), the least cost, tax "
            f"included, changes by: {listed(effects, 8)}."
        )


def _exercise_findings(settings: PortfolioSettings, result: Result) -> Iterator[str]:
    currency = settings.currency
    if surprise := result.summary.get("surprise_tax"):
        yield (
            f"A surprise tax of {surprise['carbon_tax']:g} {currency}/t costs up to "
            f"{money(surprise['largest_regret'], currency)} a year more than the same tax "
            "foreseen, at equal risk."
        )
    if target := result.summary.get("target_tax"):
        share = f"{100 * target['renewable_share']:g}% renewables"
        if target["carbon_tax"] is None:
            yield f"No carbon tax was found that leads to {share}. {target['null_reason']}"
        else:
            yield (
                f"The smallest carbon tax that makes the cheapest portfolio reach {share} is "
                f"{target['carbon_tax']:.3g} {currency}/t."
            )
    if bound := result.summary.get("response_bound"):
        yield (
            f"Leaving primary response to one technology costs at most {bound['largest_gap']:.2%} "
            "more than sharing it could."
        )


def _warnings(result: Result) -> Iterator[str]:
    points = result["frontier"]
    for name, late in points[points["status"] == "time_limit"].groupby("policy", sort=False):
        widest = late["gap"].max()
        gap = f"a gap of up to {widest:.2%}" if widest < 1 else "no useful bound"
        yield (
            f"The frontier of '{name}' stopped at its time limit at point "
            f"{listed(late['point'])}, with {gap}."
        )
    for exercise in ("response_bound", "surprise_tax", "target_tax"):
        if exercise in result.tables and (result[exercise]["status"] == "time_limit").any():
            yield f"The {exercise.replace('_', ' ')} exercise stopped at its time limit."
    costs = result["scenario_costs"]
    for column, what in _SLACKS.items():
        if len(short := costs[costs[column] > 1e-2]):
            worst = points.loc[points[column].idxmax()]
            yield (
                f"Under {listed(repr(name) for name in short['policy'].unique())}, {what} in "
                "hydrology "
                f"class {listed(short['class'].unique())}: by up to {energy(short[column].max())} "
                "in one "
                f"scenario, and {energy(worst[column])} a year on average at point "
                f"{worst['point']} of '{worst['policy']}'."
            )


def _burning(problem: Problem, result: Result) -> Iterator[str]:
    """Storage that charges and discharges at once, unless that only stands in for curtailment."""
    hour, units = ["policy", "point", "class", "period", "hour"], problem.case["generators"]
    stores, rows = problem.case["storage"], result["storage"]
    lossy = stores.index[stores["charge_efficiency"] * stores["discharge_efficiency"] < 1]
    at_once = rows[["charge_mw", "discharge_mw"]].min(axis=1) > 1e-3
    both = rows[rows["storage"].isin(lossy) & at_once]
    if both.empty:
        return
    cost = cost_lines(problem.case).groupby("generator")["marginal_cost"].min()[units.index]
    running = result["dispatch"].query("output_mw > 1e-3").merge(both[hour].drop_duplicates())
    cheapest = running.assign(cost=running["generator"].map(cost)).groupby(hour)["cost"].min()
    if len(paying := cheapest[cheapest != 0]):
        yield (
            f"Under {listed(map(repr, paying.index.unique('policy')))}, storage charges and "
            "discharges in the same hour, to burn energy from plant that is paid to run or cannot "
            "turn down. A linear model cannot forbid that, so these costs may be too low."
        )


def _assumptions(problem: Problem) -> Iterator[str]:
    settings, hydrology, fuels = problem.settings, problem.hydrology, problem.fuels
    yield (
        f"Scenarios are {len(hydrology['classes'])} hydrology classes (from "
        f"{hydrology.summary['source']}) × "
        f"{count(settings.fuel_draws, 'fuel draw')} (from {fuels.summary['source']}, seed "
        f"{settings.seed}, "
        f"{settings.horizon_years:g} years ahead), each run over "
        f"{count(len(problem.periods['hours']), 'hour')}."
    )
    yield (
        "The system is one bus. Annual and fixed costs are paid on all capacity, existing "
        "included, and plants run at their full-load cost."
    )
    yield (
        f"Lost load costs {settings.lost_load_cost:,g} {settings.currency}/MWh, and any other "
        f"shortfall {settings.penalty:,g}."
    )
    if settings.replicates:
        yield "Confidence intervals cover the sampling of fuel prices only, not errors in the data."
