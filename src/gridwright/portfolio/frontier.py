"""The cost–risk frontier of one policy."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gridwright.portfolio.problem import Problem
from gridwright.portfolio.solve.operation import Operation, Priced
from gridwright.portfolio.solve.optimiser import Optimiser, Point
from gridwright.portfolio.solve.schedule import schedules
from gridwright.portfolio.system import System
from gridwright.results.result import Result, stack
from gridwright.results.tidy import tidy
from gridwright.scenarios.fuel_prices import price_matrix
from gridwright.scenarios.risk import cvar, value_at_risk
from gridwright.solve.decomposition.cuts import Journal


def trace_frontier(problem: Problem, name: str, journal: Journal | None = None) -> Result:
    """Tables by `point`, counted from 1 at the least risk."""
    began = time.perf_counter()
    operation = problem.operation(problem.settings.policies[name])
    prices = price_matrix(problem.fuels)
    optimiser = Optimiser(operation, prices, problem.solver, journal)
    points = frontier_points(optimiser, problem.settings.frontier_points)
    seconds = time.perf_counter() - began
    described = {n: _describe(problem, operation, point) for n, point in enumerate(points, 1)}
    tables = {table: stack(described, table, "point") for table in described[1].tables}
    columns = ["search", "round", "upper_bound", "lower_bound", "seconds"]
    tables["bounds"] = pd.DataFrame(optimiser.history, columns=columns)
    summary = {
        "status": "time_limit" if any(p.status == "time_limit" for p in points) else "optimal",
        "solve_s": seconds,
        "decisions": [point.decision.tolist() for point in points],
    }
    return Result(summary, tables)


def frontier_points(optimiser: Optimiser, count: int) -> list[Point]:
    cheapest = optimiser.best("expected", gap=optimiser.gap / 4)
    if count == 1:
        return [cheapest]
    # Of the portfolios with the least CVaR, take the cheapest, or it could be a dominated one.
    safest = optimiser.best("cvar", gap=optimiser.gap / 2)
    first = optimiser.best("expected", safest.cvar)
    risk_gap = safest.gap + max(first.cvar - safest.cvar, 0) / max(abs(first.cvar), 1e-9)
    status = "time_limit" if "time_limit" in (safest.status, first.status) else first.status
    points = [replace(first, gap=max(first.gap, risk_gap), status=status)]
    for limit in np.linspace(first.cvar, max(cheapest.cvar, first.cvar), count)[1:-1]:
        points.append(optimiser.best("expected", limit, tight=True))
    points.append(cheapest)
    # Within the gap, a safer portfolio can turn out cheaper too. It then takes the other's place.
    for n, point in enumerate(points):
        better = [p for p in points if p.expected <= point.expected and p.cvar <= point.cvar]
        best = min(better, key=lambda p: (p.expected, p.cvar))
        points[n] = replace(best, gap=point.gap, status=point.status)
    return points


def measures(system: System, decision: np.ndarray, costs: np.ndarray) -> dict[str, float]:
    """From operating costs by class and draw."""
    draws, confidence = costs.shape[1], system.settings.confidence
    total = costs.ravel() + system.investment(decision)
    probability = np.repeat(system.probability / draws, draws)
    return {
        "expected_cost": float(probability @ total),
        "cvar": cvar(total, probability, confidence),
        "var": value_at_risk(total, probability, confidence),
    }


def expected(system: System, priced: Priced) -> dict[str, float]:
    """Expected yearly totals."""
    means = {name: float(system.probability @ t.mean(axis=1)) for name, t in priced.totals.items()}
    del means["other_cost"]
    demand_mwh = float(system.weight @ system.demand) or np.nan
    return {"renewable_share": max(means.pop("renewable_mwh"), 0.0) / demand_mwh} | means


def _describe(problem: Problem, operation: Operation, point: Point) -> Result:
    system, decision, prices = operation.system, point.decision, price_matrix(problem.fuels)
    # Priced together, fresh draws mostly reuse the schedules of the planning ones.
    fresh = price_matrix(problem.fuels, replicates=True)
    tolerance = problem.tolerance * abs(point.expected)
    both = operation.price(decision, np.vstack([prices, fresh]), tolerance, len(fresh))
    priced = both.draws(slice(len(prices)))
    row: dict[str, Any] = measures(system, decision, priced.cost) | expected(system, priced)
    row.update(investment_cost=system.investment(decision), gap=point.gap, status=point.status)
    replicated = both.draws(slice(len(prices), None))
    row |= _out_of_sample(system, decision, replicated, problem.settings.replicates)
    scenarios = {"class": system.classes, "draw": range(1, len(prices) + 1)}
    costs = tidy(
        scenarios,
        probability=np.repeat(system.probability / len(prices), len(prices)),
        total_cost=priced.cost + row["investment_cost"],
        pricing_error=(priced.cost - priced.lower).clip(min=0),
        fuel_cost=(priced.fuel_use * prices).sum(axis=2),
        renewable_quota=np.repeat(decision[len(system.open) :], len(prices)),
        **priced.totals,
    )
    plant = system.plant[["kind", "name", "technology"]]
    tables = {
        "frontier": pd.DataFrame([row]),
        "capacity": plant.assign(capacity_mw=system.capacities(decision)),
        "scenario_costs": costs,
        **schedules(operation, decision, prices, priced.cost.argmax(axis=1)),
    }
    return Result({}, tables)


def _out_of_sample(
    system: System, decision: np.ndarray, fresh: Priced, count: int
) -> dict[str, float]:
    """Means over `count` independent sets of fuel draws, with 95% confidence intervals."""
    if not count:
        return {}
    upper, lower = (
        pd.DataFrame(measures(system, decision, part) for part in np.hsplit(costs, count))
        for costs in (fresh.cost, fresh.lower)
    )
    figures = {}
    for name in ("expected_cost", "cvar"):
        half = stdtrit(count - 1, 0.975) * upper[name].sem()
        figures[f"fresh_{name}"] = upper[name].mean()
        figures[f"fresh_{name}_low"] = lower[name].mean() - half
        figures[f"fresh_{name}_high"] = upper[name].mean() + half
    return figures
