"""Firm capacity: the capacity margin, and what a standard of adequacy asks of each area."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridwright.expansion.model.investment import steps_at
from gridwright.expansion.problem.goal import FirmNeed
from gridwright.expansion.problem.system import System
from gridwright.operation.components.reserves import add_capacity_margin
from gridwright.scenarios.tree import Node


def add_capacity_margins(
    m: Any, system: System, nodes: list[Node], firm_mw: list[float], penalty: float
) -> Any:
    """`firm_mw` is by stage, or empty. Gives the discounted cost of missing firm capacity."""
    m.firm, cost = pyo.Block([node.name for node in nodes if firm_mw], ["margin", "standard"]), 0
    for node in nodes if firm_mw else ():
        margin, standard = m.firm[node.name, "margin"], m.firm[node.name, "standard"]
        firm = _add_firm_capacity(margin, system, steps_at(m, system, node), system.case.zones, {})
        add_capacity_margin(margin, firm, firm_mw[node.stage.number - 1])
        standard.margin_shortfall = pyo.Var(bounds=(0, None))  # over all of `add_firm_needs`
        short = margin.margin_shortfall + standard.margin_shortfall
        cost += node.probability * node.stage.present_worth * penalty * short
    return cost


def add_firm_needs(m: Any, system: System, nodes: list[Node], needs: Sequence[FirmNeed]) -> None:
    """Firm capacity in an area + new lines into it + shortfall ≥ what the area needs."""
    m.area, m.area_shortfalls = pyo.Block(pyo.Any), pyo.ConstraintList()
    for node in nodes:
        short, steps = [], steps_at(m, system, node)
        for need in (need for need in needs if need.stage == node.stage.number):
            b = m.area[len(m.area)]
            add_capacity_margin(
                b, _add_firm_capacity(b, system, steps, need.zones, need.useful_mw), need.mw
            )
            short.append(b.margin_shortfall)
        if short:
            m.area_shortfalls.add(sum(short) <= m.firm[node.name, "standard"].margin_shortfall)


def firm_limits(system: System, steps: Any, zones: Sequence[str]) -> dict[str, list[Any]]:
    """By `kind:name`: an asset is firm in these zones for the least of its limits, in MW."""
    case, size = system.case, partial(system.setup.sizes.of, steps)
    units, stores = (case[t][case.zone_of(t).isin(zones)] for t in ("generators", "storage"))
    limits = {
        f"generator:{name}": [credit * size("generator", [name])]
        for name, credit in units["capacity_credit"].items()
    }
    for store in stores.itertuples():
        power, energy = (size("storage", [store.Index], part) for part in ("power", "energy"))
        limits[f"storage:{store.Index}"] = [
            store.capacity_credit * mw for mw in (power, energy / store.firm_hours)
        ]
    leaves, enters = (case.zone_of("lines", end).isin(zones) for end in ("from_bus", "to_bus"))
    for line in case["lines"][(leaves != enters) & (case["lines"]["status"] != "existing")].index:
        rating = size("line", [line], "power" if enters[line] else "reverse")
        if not (isinstance(rating, float) and np.isinf(rating)):
            limits[f"line:{line}"] = [float(case["lines"].at[line, "efficiency"]) * rating]
    return limits


def _add_firm_capacity(
    b: Any, system: System, steps: list, zones: Sequence[str], useful_mw: dict[str, float]
) -> Any:
    limits = firm_limits(system, steps, zones)
    least = [name for name in limits if len(limits[name]) > 1 or name in useful_mw]
    b.firm_mw = pyo.Var(least, bounds=lambda _, name: (0, useful_mw.get(name)))
    b.firm_limit = pyo.ConstraintList()
    for name in least:
        for limit in limits.pop(name):
            b.firm_limit.add(b.firm_mw[name] <= limit)
    return sum(b.firm_mw.values()) + sum(mw for (mw,) in limits.values())
