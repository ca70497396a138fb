"""What is built and closed at each node of the tree, and what that costs."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridwright.expansion.problem.assets import STEPS_TO_PEAK, TABLE_OF, New, Old
from gridwright.expansion.problem.system import System
from gridwright.scenarios.tree import Node

MOST_PEAKS = (
    1e3  # stands in for no limit on power, so that a master is bounded; ten times for energy
)


def add_investment(m: Any, system: System, nodes: list[Node]) -> Any:
    """`steps[node, decision]` stand at each node. Gives their expected discounted cost, (1a)."""
    decisions, names = system.decisions, [node.name for node in nodes]

    def domain(_: Any, node: str, a: int) -> Any:
        return pyo.Integers if decisions[a].integer else pyo.Reals

    m.steps = pyo.Var(names, range(len(decisions)), domain=domain)
    # Additions come out integer when what stands does.
    m.added = pyo.Var(names, [a for a, x in enumerate(decisions) if isinstance(x, New)])
    m.vintages, m.stays_closed, m.room, m.in_order = (pyo.ConstraintList() for _ in range(4))
    fixed = sum(x.fixed_cost * x.most_steps[0] for x in system.assets if x.is_constant)  # type: ignore[attr-defined]
    costs = []
    for node in nodes:
        stage, yearly, closures = node.stage, [fixed], []
        for a, asset in enumerate(decisions):
            if isinstance(asset, New):
                arriving = m.added[node.name, a]
                yearly.append(_add_vintages(m, node, a, asset, system.setup.peak_mw))
            else:
                assert isinstance(asset, Old)
                arriving = float(asset.arrivals[stage.number - 1])
                yearly.append(_add_closure(m, node, a, asset))
            before = m.steps[node.parent.name, a] if node.parent else 0
            closures.append(asset.closure_cost * (before + arriving - m.steps[node.name, a]))
        paid = stage.present_worth * pyo.quicksum(yearly) + stage.discount * pyo.quicksum(closures)
        costs.append(node.probability * paid)
        _add_room(m, system, node)
        _add_least_kept(m, system, node)
        _add_durations(m, system, node)
        _order_circuits(m, system, node)
    return pyo.quicksum(costs)


def steps_at(m: Any, system: System, node: Node) -> list[Any]:
    return [m.steps[node.name, a] for a in range(len(system.decisions))]


def _add_vintages(m: Any, node: Node, a: int, asset: New, peak_mw: float) -> Any:
    """(2a)–(2d): what stands = the vintages on the path to here that are within their lives."""
    y = node.stage.number - 1
    most = MOST_PEAKS * STEPS_TO_PEAK * (10 if asset.part == "energy" else 1)
    most = np.ceil(MOST_PEAKS * peak_mw / asset.step) if asset.integer else most
    m.steps[node.name, a].bounds = 0, float(min(asset.most_steps[y], most))
    m.added[node.name, a].bounds = 0, float(min(asset.most_added[y], most))
    alive = {v: m.added[x.name, a] for v, x in enumerate(node.path) if asset.alive[v, y]}
    m.vintages.add(m.steps[node.name, a] == sum(alive.values()))
    return sum(float(asset.annual_cost[v] + asset.fixed_cost[v]) * n for v, n in alive.items())


def _add_closure(m: Any, node: Node, a: int, asset: Old) -> Any:
    """What stands ≤ what stood at the parent + what its dates bring in."""
    y, standing = node.stage.number - 1, m.steps[node.name, a]
    most = float(asset.most_steps[y])
    standing.bounds = 0 if asset.can_retire else most, most
    if node.parent and asset.can_retire:
        m.stays_closed.add(standing <= m.steps[node.parent.name, a] + float(asset.arrivals[y]))
    return asset.fixed_cost * standing


def _add_room(m: Any, system: System, node: Node) -> None:
    """What is kept and what is new share `max_capacity_mw`."""
    for asset in (asset for asset in system.decisions if isinstance(asset, Old)):
        status, most = system.case[TABLE_OF[asset.kind]].loc[
            asset.names[0], ["status", "max_capacity_mw"]
        ]
        if status == "expandable" and np.isfinite(most):
            size = system.setup.sizes.of(steps_at(m, system, node), asset.kind, asset.names)
            m.room.add(size <= most)


def _add_least_kept(m: Any, system: System, node: Node) -> None:
    """What is kept ≥ `min_kept_mw`, as far as its dates let it stand."""
    for name, least_mw in system.case["generators"]["min_kept_mw"].dropna().items():
        parts = [
            (m.steps[node.name, a] * x.step, float(x.most_steps[node.stage.number - 1]) * x.step)
            for a, x in enumerate(system.decisions)
            if isinstance(x, Old) and x.can_retire and (x.kind, x.names) == ("generator", (name,))
        ]
        if parts:
            kept, most = map(sum, zip(*parts, strict=True))
            m.room.add(kept >= min(least_mw, most))


def _add_durations(m: Any, system: System, node: Node) -> None:
    """`min_hours` × power ≤ energy ≤ `max_hours` × power, where energy is sized on its own."""
    stores, steps = system.case["storage"], steps_at(m, system, node)
    for name in (asset.names[0] for asset in system.decisions if asset.part == "energy"):
        power, energy = (
            system.setup.sizes.of(steps, "storage", [name], x) for x in ("power", "energy")
        )
        least, most = (float(stores.at[name, column]) for column in ("min_hours", "max_hours"))
        if least > 0:
            m.room.add(energy >= least * power)
        if np.isfinite(most):
            m.room.add(energy <= most * power)


def _order_circuits(m: Any, system: System, node: Node) -> None:
    """Of identical circuits the first is built first, so that no plan is searched twice."""
    for first, second, lasting in system.twin_circuits:
        if lasting or node.parent is None:
            m.in_order.add(m.steps[node.name, first] >= m.steps[node.name, second])
