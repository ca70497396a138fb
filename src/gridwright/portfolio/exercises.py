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
        found = (
            optimiser.best("cvar")
            if by_risk
            else optimiser.best("expected", np.inf if last else point.cvar)
        )
        feasible, relaxed = (
            (point.cvar, found.cvar) if by_risk else (point.expected_cost, found.expected)
        )
        bound = min(relaxed - found.gap * abs(relaxed), feasible)
        rows.append(
            (
                point.point,
                "cvar" if by_risk else "expected_cost",
                feasible,
                bound,
                (feasible - bound) / max(abs(feasible), 1.0),
                found.status,
            )
        )
    table = pd.DataFrame(
        rows, columns=["point", "measure", "feasible", "lower_bound", "gap", "status"]
    )
    return Result({"largest_gap": table["gap"].max()}, {"response_bound": table})


def surprise_tax(problem: Problem, frontier: Result) -> Result:
    """Each portfolio under a tax that it was not built for, against one that was, at equal CVaR."""
    settings = problem.settings
    assert settings.surprise_tax is not None
    planned = settings.policies[settings.surprised]
    taxed = planned.model_copy(
        update={"carbon_tax": planned.carbon_tax + settings.surprise_tax.carbon_tax}
    )
    operation, prices = problem.operation(taxed), price_matrix(problem.fuels)
    optimiser, rows = Optimiser(operation, prices, problem.solver), []
    for point, decision in zip(
        frontier["frontier"].itertuples(), map(np.array, frontier.summary["decisions"]), strict=True
    ):
        optimiser.consider(decision)
        surprised = measures(
            operation.system,
            decision,
            operation.price(decision, prices, problem.tolerance * abs(point.expected_cost)).cost,
        )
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
    solver = problem.solver.model_copy(
        update={"mip_gap": min(problem.solver.mip_gap, TARGET_TAX_GAP)}
    )
    tried: list[dict] = []
    decisions: list[np.ndarray] = []

    def reaches(tax: float) -> bool:
        operation.policy = Policy(carbon_tax=tax)
        optimiser = Optimiser(operation, prices, solver)
        for decision in decisions[-2:]:
            optimiser.consider(decision)
        point = optimiser.best("expected")
        decisions.append(point.decision)
        share = expected(
            operation.system,
            operation.price(point.decision, prices, solver.mip_gap * abs(point.expected)),
        )["renewable_share"]
        tried.append(
            {
                "carbon_tax": tax,
                "renewable_share": share,
                "expected_cost": point.expected,
                "status": point.status,
            }
        )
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
            summary |= {
                "carbon_tax": None,
                "null_reason": f"A tax of {high:g}, the highest tried, does not reach it.",
            }
    return Result(summary, {"target_tax": pd.DataFrame(tried).sort_values("carbon_tax")})


EXERCISES: dict[str, Callable[..., Result]] = {
    f.__name__: f for f in (response_bound, surprise_tax, target_tax)
}
