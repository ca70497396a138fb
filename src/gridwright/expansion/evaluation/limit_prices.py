"""What each limit would cost in a year if it were one unit tighter, in that year's money."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridwright.case.tables.constraints import STAGE, YEAR
from gridwright.expansion.evaluation.limits import OWN
from gridwright.expansion.methods.solution import PlanSolution
from gridwright.expansion.model.constraints import constraint_prices
from gridwright.expansion.problem.constraints import Constraint
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.system import System
from gridwright.scenarios.tree import Node

_KINDS = {"emissions": "emission_cap_t", "renewable share": "renewable_share"}
_TYPES = {"stage": int, "kind": "str", "constraint": "str", "price": float}


def limit_prices(problem: Problem, solution: PlanSolution) -> pd.DataFrame:
    """They are duals of the planning problem with its integer choices held. A limit is tightened
    in all scenarios at once, so its price is their mean."""
    nodes = solution.master.nodes if len(solution.duals) else []
    rows = [
        (node.stage.number, kind, name, node.probability * max(price, 0.0))
        for node in nodes
        for kind, name, price in _prices_at(problem, solution, node)
    ]
    table = pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES)
    return table.groupby(list(_TYPES)[:3], as_index=False, sort=False).sum()


def _prices_at(
    problem: Problem, solution: PlanSolution, node: Node
) -> Iterator[tuple[str, str, float]]:
    master, y = solution.master, node.stage.number - 1
    system, program, duals = master.system, master.program, solution.duals * master.unit
    likely = np.array([x.probability * (x.node == node) for x in master.years]) / node.probability
    names = (limit.name for limit in system.limits)
    annual = dict(zip(names, likely @ solution.limit_prices, strict=True))
    of_master = constraint_prices(program, system, node, duals)
    for constraint in problem.constraints:
        sides = constraint.sides
        if constraint.span == YEAR:
            prices = np.array([annual.pop(side.name) / constraint.unit for side in sides])
        else:
            prices = np.array([of_master.get(side.name, 0.0) for side in sides])
        if constraint.least[y] == constraint.most[y]:  # only their difference is determined
            prices = np.abs([prices @ [side.sign for side in sides]])
        yield OWN, constraint.name, prices.sum() * _has_a_slope(constraint, solution, node)
    if problem.settings.emission_budget_t is not None:
        worth = -duals[program.rows(program.model.in_all)].sum() / master.coupling.yearly_step
        price = worth * node.stage.years / node.stage.present_worth
        annual["emissions"] -= price
        yield "emission_budget_t", "emission budget", price
    for name, price in annual.items():
        shown = "emission cap" if name == "emissions" else name
        yield _KINDS.get(name, "max_capacity_factor"), shown, price
    if master.goal.firm_mw:
        row = program.rows([program.model.firm[node.name, "margin"].margin])[0]
        worth = node.probability * node.stage.present_worth
        yield "capacity_margin", "capacity margin", duals[row] / worth


def _has_a_slope(constraint: Constraint, solution: PlanSolution, node: Node) -> bool:
    """One that only whole units can move, and that is met, has any dual from 0 to its penalty."""
    if constraint.span != STAGE or not _moves_in_units(constraint, solution.master.system):
        return True
    y, value = node.stage.number, constraint.stage_terms.value
    found = value(solution.master.plan(solution.values), y)
    return bool(
        np.fmax(constraint.least[y - 1] - found, found - constraint.most[y - 1]) > constraint.dust
    )


def _moves_in_units(constraint: Constraint, system: System) -> bool:
    counted = {(kind, name, part) for _, kind, name, part in constraint.stage_terms.weights}
    return all(x.integer for x in system.decisions if (x.kind, x.names[0], x.part) in counted)
