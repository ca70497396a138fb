"""Side studies: the gap from dropping (27), a surprise tax, and the tax that reaches a target."""

import logging
from collections.abc import Callable

import numpy as np
import pandas as pd

from gridwright.portfolio.frontier import expected, measures
from gridwright.portfolio.problem import Problem
from gridwright.portfolio.settings import Policy
from gridwright.portfolio.solve.optimiser import Optimiser
from gridwright.results.result import Result
from gridwright.scenarios.fuel_prices import price_matrix

log = logging.getLogger(__name__)

# Near the tax sought, two mixes cost almost the same, so a loose gap could pick either.
TARGET_TAX_GAP = 2e-5


def response_bound(problem: Problem, frontier: Result) -> Result:
    """How much less each point could cost if every technology shared the primary response.

    The least-risk point is compared by CVaR, and the others by expected cost at the same CVaR.
    """
    operation = problem.operation(next(iter(problem.settings.policies.values())), relaxed=True)
    optimiser = Optimiser(operation, price_matrix(problem.fuels), problem.solver)
    points = frontier["frontier"]
    for decision in frontier.summary["decisions"]:
        optimiser.consider(np.array(decision))
    rows = []
    for point in points.itertuples():
        by_risk, last = point.point == 1 and len(points) > 1, point.point == len(points)
        if by_risk:
            found = optimiser.best("cvar")
            measure, feasible, relaxed = "cvar", point.cvar, found.cvar
        else:
            found = optimiser.best("expected", np.inf if last else point.cvar)
            measure, feasible, relaxed = "expected_cost", point.expected_cost, found.expected
        bound = min(relaxed - found.gap * abs(relaxed), feasible)
        gap = (feasible - bound) / max(abs(feasible), 1.0)
        rows.append((point.point, measure, feasible, bound, gap, found.status))
    columns = ["point", "measure", "feasible", "lower_bound", "gap", "status"]
    table = pd.DataFrame(rows, columns=columns)
    return Result({"largest_gap": table["gap"].max()}, {"response_bound": table})


def surprise_tax(problem: Problem, frontier: Result) -> Result:
    """Each portfolio under a tax that it was not built for, against one that was, at equal CVaR."""
    settings = problem.settings
    assert settings.surprise_tax is not None
    planned = settings.policies[settings.surprised]
    tax = planned.carbon_tax + settings.surprise_tax.carbon_tax
    taxed = planned.model_copy(update={"carbon_tax": tax})
    operation, prices = problem.operation(taxed), price_matrix(problem.fuels)
    optimiser, rows = Optimiser(operation, prices, problem.solver), []
    decisions = map(np.array, frontier.summary["decisions"])
    for point, decision in zip(frontier["frontier"].itertuples(), decisions, strict=True):
        optimiser.consider(decision)
        priced = operation.price(decision, prices, problem.tolerance * abs(point.expected_cost))
        surprised = measures(operation.system, decision, priced.cost)
        foreseen = optimiser.best("expected", surprised["cvar"])
        cost = min(foreseen.expected, surprised["expected_cost"])
        rows.append(
            {
                "point": point.point,
                "untaxed_cost": point.expected_cost,
                "cvar": surprised["cvar"],
                "surprised_cost": surprised["expected_cost"],
                "foreseen_cost": cost,
                "regret": surprised["expected_cost"] - cost,
                "gap": foreseen.gap,
                "status": foreseen.status,
            }
        )
    table = pd.DataFrame(rows)
    summary = {
        "policy": settings.surprised,
        "carbon_tax": settings.surprise_tax.carbon_tax,
        "largest_regret": table["regret"].max(),
        "points": rows,
    }
    return Result(summary, {"surprise_tax": table})


def target_tax(problem: Problem, _: Result | None = None) -> Result:
    """Bisect on the tax, taking the renewable share to rise with it."""
    wanted = problem.settings.target_tax
    assert wanted is not None
    operation, prices = problem.operation(Policy()), price_matrix(problem.fuels)
    gap = min(problem.solver.mip_gap, TARGET_TAX_GAP)
    solver = problem.solver.model_copy(update={"mip_gap": gap})
    tried: list[tuple[float, float, float, str]] = []
    decisions: list[np.ndarray] = []

    def reaches(tax: float) -> bool:
        operation.policy = Policy(carbon_tax=tax)
        optimiser = Optimiser(operation, prices, solver)
        for decision in decisions[-2:]:
            optimiser.consider(decision)
        point = optimiser.best("expected")
        decisions.append(point.decision)
        priced = operation.price(point.decision, prices, gap * abs(point.expected))
        share = expected(operation.system, priced)["renewable_share"]
        tried.append((tax, share, point.expected, point.status))
        log.info("A tax of %g gives a renewable share of %.1f%%", tax, 100 * share)
        return share >= wanted.renewable_share - 1e-9

    summary: dict = {"renewable_share": wanted.renewable_share, "carbon_tax": 0.0}
    if not reaches(0.0):
        low, high = 0.0, wanted.max_tax
        if reaches(high):
            while high - low > wanted.tolerance:
                middle = (low + high) / 2
                low, high = (low, middle) if reaches(middle) else (middle, high)
            summary["carbon_tax"] = high
        else:
            reason = f"A tax of {high:g}, the highest tried, does not reach it."
            summary |= {"carbon_tax": None, "null_reason": reason}
    columns = ["carbon_tax", "renewable_share", "expected_cost", "status"]
    table = pd.DataFrame(tried, columns=columns)
    return Result(summary, {"target_tax": table.sort_values("carbon_tax")})


EXERCISES: dict[str, Callable[..., Result]] = {
    f.__name__: f for f in (response_bound, surprise_tax, target_tax)
}
