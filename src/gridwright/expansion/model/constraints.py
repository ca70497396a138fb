"""The planner's own constraints in the master: those of a stage, and the stage terms of the rest.

Both are counted in steps of `System.step_mw`, like capacity.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridwright.case.tables.constraints import HOUR, STAGE
from gridwright.expansion.problem.assets import New
from gridwright.expansion.problem.constraints import Side, sides_of
from gridwright.expansion.problem.stage_terms import ADDED, KEPT, NEW
from gridwright.expansion.problem.system import System
from gridwright.operation.sizes import FIXED
from gridwright.scenarios.tree import Node
from gridwright.solve.lp.program import Program


def add_constraints(m: Any, system: System, nodes: list[Node]) -> Any:
    """Σ stage terms − missed ≤ the bound, for a constraint of a stage. For the others,
    `plan_part` = Σ stage terms. Gives the discounted cost of what is missed."""
    sides, held = sides_of(system.constraints, STAGE), system.held_sides
    holding = [
        (node, j)
        for node in nodes
        for j, side in enumerate(sides)
        if np.isfinite(side.most[node.stage.number - 1])
    ]
    m.stage_missed = pyo.Var([(node.name, j) for node, j in holding], bounds=(0, None))
    m.plan_part = pyo.Var([node.name for node in nodes], range(len(held)))
    m.stage_constraint, m.plan_part_is = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
    cost = 0
    for node, j in holding:
        side, missed = sides[j], m.stage_missed[node.name, j]
        most = float(side.bound[node.stage.number - 1]) / system.step_mw
        m.stage_constraint[node.name, j] = _sum(m, system, node, side) - missed <= most
        cost += _worth(system, node, side) * side.penalty * missed
    for node in nodes:
        for k, side in enumerate(held):
            part = m.plan_part[node.name, k]
            m.plan_part_is[node.name, k] = part - _sum(m, system, node, side) == 0
    return cost


def _worth(system: System, node: Node, side: Side) -> float:
    """In the objective, of a step for each year, at a price of 1 for each of its own units."""
    return node.probability * node.stage.present_worth * system.step_mw * side.constraint.unit


def _sum(m: Any, system: System, node: Node, side: Side) -> Any:
    """For a yearly constraint, a mean hour's share. Twins have one decision, and the same terms."""
    weights, y, parts = side.constraint.stage_terms.weights, node.stage.number - 1, []
    for a, asset in enumerate(system.decisions):
        key, steps = (asset.kind, asset.names[0]), m.steps[node.name, a]
        if isinstance(asset, New):
            amounts = {
                (NEW, *key, asset.part): steps,
                (ADDED, *key, asset.part): m.added[node.name, a],
            }
        else:
            amounts = {(KEPT, *key, "power"): steps}
        parts += [float(weights[k][y]) * asset.step * x for k, x in amounts.items() if k in weights]
    for (which, kind, name, _), weight in weights.items():
        if which == KEPT:
            parts.append(float(weight[y]) * system.setup.sizes.terms(kind, [name]).get(FIXED, 0.0))
    return side.factor / side.constraint.hours / system.step_mw * pyo.quicksum(parts)


def constraint_prices(
    program: Program, system: System, node: Node, duals: np.ndarray
) -> dict[str, float]:
    """By side, of the stage and hourly constraints: what one unit tighter costs in a year."""
    m, prices = program.model, {}
    for j, side in enumerate(sides_of(system.constraints, STAGE)):
        if (node.name, j) in m.stage_constraint:
            row = program.rows([m.stage_constraint[node.name, j]])[0]
            prices[side.name] = -duals[row] / _worth(system, node, side)
    for k, side in enumerate(system.held_sides):
        if side.constraint.span == HOUR:
            row = program.rows([m.plan_part_is[node.name, k]])[0]
            prices[side.name] = duals[row] / _worth(system, node, side)
    return prices
