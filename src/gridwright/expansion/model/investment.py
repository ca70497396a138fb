"""What is built and closed, and what that costs."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridwright.expansion.assets import STEPS_TO_PEAK, TABLE_OF, Asset, New, Old
from gridwright.expansion.model.network import order_circuits
from gridwright.expansion.stages import Stage
from gridwright.expansion.system import System
from gridwright.operation.reserve import add_capacity_margin

# In steps of a hundredth of peak demand: what stands in for no limit, so that a master is bounded.
MOST_STEPS = {
    "power": 1e3 * STEPS_TO_PEAK,
    "charger": 1e3 * STEPS_TO_PEAK,
    "energy": 1e4 * STEPS_TO_PEAK,
}


def add_investment(m: Any, system: System, stages: list[Stage], firm_mw: list[float]) -> Any:
    """`steps[stage, decision]` stand in each stage. Gives their discounted cost, as in (1a).

    `firm_mw` is the firm capacity that each stage needs; none if it is empty.
    """
    decisions, years = system.decisions, range(len(stages))

    def domain(_: Any, y: int, a: int) -> Any:
        return pyo.Integers if decisions[a].whole else pyo.Reals

    m.steps = pyo.Var(years, range(len(decisions)), domain=domain)
    # Additions come out whole when what stands does.
    m.added = pyo.Var(years, [a for a, x in enumerate(decisions) if isinstance(x, New)])
    m.vintages, m.stays_closed, m.room = (pyo.ConstraintList() for _ in range(3))
    cost: Any = sum(
        asset.fixed_cost * asset.most_steps[0] * sum(stage.present_worth for stage in stages)
        for asset in system.assets
        if isinstance(asset, Old) and asset.is_constant
    )
    for a, asset in enumerate(decisions):
        steps = [m.steps[y, a] for y in years]
        if isinstance(asset, New):
            arriving = [m.added[y, a] for y in years]
            cost += _add_vintages(m, asset, stages, steps, arriving, _no_limit(asset, system))
        else:
            assert isinstance(asset, Old)
            arriving = asset.arrivals.tolist()
            cost += _add_closure(m, asset, stages, steps)
        for stage, before, came, now in zip(stages, [0, *steps], arriving, steps, strict=False):
            cost += stage.discount * asset.closure_cost * (before + came - now)
    _add_room(m, system, len(stages))
    order_circuits(m, system, len(stages))
    m.firm = pyo.Block(range(len(firm_mw)))
    for y, b in m.firm.items():
        _add_firm_capacity(b, system, [m.steps[y, a] for a in range(len(decisions))], firm_mw[y])
        cost += stages[y].present_worth * system.requirements.capacity_penalty * b.margin_shortfall
    return cost


def _no_limit(asset: Asset, system: System) -> float:
    in_peaks = MOST_STEPS["power"] / STEPS_TO_PEAK
    return (
        np.ceil(in_peaks * system.peak_mw / asset.step) if asset.whole else MOST_STEPS[asset.part]
    )


def _add_vintages(
    m: Any, asset: New, stages: list[Stage], steps: list, added: list, most: float
) -> Any:
    """(2a)–(2d): what stands = the vintages that are within their lives."""
    for y, standing in enumerate(steps):
        standing.bounds = 0, float(min(asset.most_steps[y], most))
        added[y].bounds = 0, float(min(asset.most_added[y], most))
        m.vintages.add(standing == sum(added[v] for v in np.flatnonzero(asset.alive[:, y])))
    worth = asset.alive @ [stage.present_worth for stage in stages]
    return sum(
        float(c) * n
        for c, n in zip((asset.annual_cost + asset.fixed_cost) * worth, added, strict=True)
    )


def _add_closure(m: Any, asset: Old, stages: list[Stage], steps: list) -> Any:
    """What stands ≤ what stood in the stage before + what its dates bring in."""
    for y, standing in enumerate(steps):
        standing.bounds = (
            0 if asset.can_retire else float(asset.most_steps[y]),
            float(asset.most_steps[y]),
        )
        if y > 0 and asset.can_retire:
            m.stays_closed.add(standing <= steps[y - 1] + float(asset.arrivals[y]))
    return sum(
        stage.present_worth * asset.fixed_cost * n for stage, n in zip(stages, steps, strict=True)
    )


def _add_room(m: Any, system: System, stages: int) -> None:
    """What is kept and what is new share `max_capacity_mw`."""
    for asset in system.decisions:
        row = system.case[TABLE_OF[asset.kind]].loc[asset.names[0]]
        shares = isinstance(asset, Old) and row["status"] == "expandable"
        for y in range(stages if shares and np.isfinite(row["max_capacity_mw"]) else 0):
            steps = [m.steps[y, a] for a in range(len(system.decisions))]
            m.room.add(system.sizes.of(steps, asset.kind, asset.names) <= row["max_capacity_mw"])


def _add_firm_capacity(b: Any, system: System, steps: list, needed_mw: float) -> None:
    """A store counts for no more than it can give for an hour."""
    sizes, units, stores = system.sizes, system.case["generators"], system.case["storage"]
    firm = sum(
        share * sizes.of(steps, "generator", [g]) for g, share in units["capacity_credit"].items()
    )
    b.store_mw, b.store_limit = pyo.Var(list(stores.index), bounds=(0, None)), pyo.ConstraintList()
    for name, mw in b.store_mw.items():
        for part in ("power", "energy"):
            b.store_limit.add(mw <= sizes.of(steps, "storage", [name], part))
        firm += float(stores.at[name, "capacity_credit"]) * mw
    add_capacity_margin(b, firm, needed_mw)
