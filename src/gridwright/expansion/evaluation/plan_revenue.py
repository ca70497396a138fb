"""What assets earn by standing: from firm capacity, and from the planner's constraints on it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.tables.constraints import STAGE
from gridwright.expansion.methods.solution import PlanSolution
from gridwright.expansion.model.firm_capacity import firm_limits
from gridwright.expansion.problem.assets import TABLE_OF
from gridwright.expansion.problem.constraints import Side, sides_of
from gridwright.scenarios.tree import Node

_TYPES = {"stage": int, "kind": "str", "name": "str"}


def plan_revenue(
    plan: pd.DataFrame, solution: PlanSolution, standing: dict[int, Case]
) -> pd.DataFrame:
    """`capacity_revenue` and `constraint_revenue`, in a year. An asset may have several rows."""
    master, rows = solution.master, []
    twins = {(x.kind, x.names[0]): x.names for x in master.system.decisions if x.names[1:]}
    for node in master.nodes:
        y, duals = node.stage.number, solution.duals * master.unit / node.stage.present_worth
        for kind, first, earned in _for_firm_capacity(solution, node, duals):
            names = twins.get((kind, first))
            mw = standing[y][TABLE_OF[kind]]["capacity_mw"]
            sizes = mw.reindex(names, fill_value=0.0).to_dict() if names else {first: 1.0}
            total = sum(sizes.values()) or 1.0
            rows += [(y, kind, name, earned * size / total, 0.0) for name, size in sizes.items()]
        for side, price in side_prices(solution, node, duals):
            parts = side.constraint.stage_terms.by_asset(plan, y)
            rows += [(y, *asset, 0.0, price * part) for asset, part in parts.items()]
    types = _TYPES | {"capacity_revenue": float, "constraint_revenue": float}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def firm_prices(
    solution: PlanSolution, node: Node, duals: np.ndarray
) -> Iterator[tuple[tuple[str, ...], dict[str, float], object, float]]:
    """Each need for firm capacity: its zones, the most that counts, its block and its price."""
    master, m = solution.master, solution.master.program.model
    needs = [(x, n) for x in master.nodes for n in master.goal.firm_needs]
    needs = [(x, n) for x, n in needs if n.stage == x.stage.number]
    blocks = [(n.zones, n.useful_mw, m.area[k]) for k, (x, n) in enumerate(needs) if x is node]
    if master.goal.firm_mw:
        blocks.append((tuple(master.system.case.zones), {}, m.firm[node.name, "margin"]))
    for zones, useful_mw, block in blocks:
        if price := abs(duals[master.program.rows([block.margin])[0]]):
            yield zones, useful_mw, block, price


def _for_firm_capacity(
    solution: PlanSolution, node: Node, duals: np.ndarray
) -> Iterator[tuple[str, str, float]]:
    """An asset that is firm for the least of several limits is paid for the one that binds."""
    master = solution.master
    steps = solution.values[master.steps[master.nodes.index(node)]].tolist()
    for zones, _, block, price in firm_prices(solution, node, duals):
        of_limits = iter(np.abs(duals[master.program.rows(block.firm_limit)]))  # type: ignore[attr-defined]
        for asset, limits in firm_limits(master.system, steps, zones).items():
            kind, _, name = asset.partition(":")
            has_rows = asset in block.firm_mw  # type: ignore[attr-defined]
            yield kind, name, sum(mw * (next(of_limits) if has_rows else price) for mw in limits)


def side_prices(
    solution: PlanSolution, node: Node, duals: np.ndarray
) -> Iterator[tuple[Side, float]]:
    """Each with what one unit of its stage terms earns."""
    system, program = solution.master.system, solution.master.program
    m = program.model
    rows = [
        (side, m.stage_constraint[node.name, j], 1)
        for j, side in enumerate(sides_of(system.constraints, STAGE))
        if (node.name, j) in m.stage_constraint
    ]
    rows += [(side, m.plan_part_is[node.name, k], -1) for k, side in enumerate(system.held_sides)]
    for side, row, sign in rows:
        scale = side.factor / side.constraint.hours / system.step_mw
        yield side, sign * scale * duals[program.rows([row])[0]]
