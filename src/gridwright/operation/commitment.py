"""Committed units: output, running cost, starts and minimum times.

Output is written as `min_output × online + above_min`, which makes (3b) a bound. Units are
numbered `g` and hours `t`; "the hour before" wraps around within a period.
"""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from gridwright.operation.fleet import Unit
from gridwright.operation.ledger import Ledger
from gridwright.operation.ramps import (
    add_output_limits,
    add_ramps,
    add_trajectories,
    has_trajectories,
)
from gridwright.operation.time import TimeAxis


def add_units(
    b: Any, time: TimeAxis, ledger: Ledger, units: list[Unit], standing: list, formulation: str
) -> None:
    """`standing` is how many there are of each. `formulation` is convex, binary or dispatch."""
    chronological = formulation != "dispatch"
    numbers = range(len(units))
    starting = [g for g in numbers if chronological and units[g].starts_matter]
    curved = [g for g in numbers if len(units[g].cost_lines) > 1]
    b.online = pyo.Var(numbers, time.steps, bounds=(0, None))
    b.above_min = pyo.Var(numbers, time.steps, bounds=(0, None))
    # Starts come out whole when commitments do, so they need not be integer.
    b.start = pyo.Var(starting, time.steps, bounds=(0, None))
    b.curve_cost = pyo.Var(curved, time.steps, bounds=(0, None))
    for family in ("built", "curve", "starts", "min_up", "min_down", "output_limit", "ramp"):
        b.add_component(family, pyo.ConstraintList())

    for g, unit in enumerate(units):
        online = [b.online[g, t] for t in time.steps]
        above = [b.above_min[g, t] for t in time.steps]
        start = [b.start[g, t] for t in time.steps] if g in starting else None
        for variable in online:
            variable.setub(len(unit.existing) + len(unit.candidates))
            if unit.always_on:
                variable.setlb(len(unit.existing))
            elif formulation == "binary":
                variable.domain = pyo.Integers
        _enter(b, g, unit, online, above, ledger)
        if start and formulation == "binary" and has_trajectories(time, unit):
            add_trajectories(b, time, unit, online, above, start)
        else:
            add_output_limits(b, time, unit, online, above, start)
        if start is not None:
            _add_starts(b, time, unit, online, start, ledger)
            _add_minimum_times(b, time, unit, online, start, standing[g])
            add_ramps(b, time, unit, online, above, start)
        elif unit.candidates:
            for variable in online:
                b.built.add(variable <= standing[g])  # (5e); the minimum down time implies it


def _enter(b: Any, g: int, unit: Unit, online: list, above: list, ledger: Ledger) -> None:
    """(3a): cost ≥ no_load × online + marginal × output, for every line of the curve.

    The first line goes straight into the objective; `curve_cost` is what the others add to it.
    """
    low = unit.min_output_mw
    (base, slope), *others = [(no_load + rate * low, rate) for no_load, rate in unit.cost_lines]
    for t in range(len(online)):
        ledger.generate(unit, t, low * online[t], above[t])
        ledger.firm[unit.place][t].append(unit.capacity_mw * online[t])
        ledger.cost[t] += (base * online[t], slope * above[t])
        if others:
            ledger.cost[t].append(b.curve_cost[g, t])
        for other_base, other_slope in others:
            extra = (other_base - base) * online[t] + (other_slope - slope) * above[t]
            b.curve.add(extra - b.curve_cost[g, t] <= 0)


def _add_starts(
    b: Any, time: TimeAxis, unit: Unit, online: list, start: list, ledger: Ledger
) -> None:
    """(5c): start ≥ online − online the hour before."""
    for t, before in enumerate(time.earlier(1)):
        b.starts.add(online[t] - online[before] - start[t] <= 0)
        ledger.cost[t].append(unit.startup_cost * start[t])


def _add_minimum_times(
    b: Any, time: TimeAxis, unit: Unit, online: list, start: list, standing: Any
) -> None:
    """(5f): starts in the last `min_up` hours ≤ online.

    (5g): starts in the last `min_down` hours ≤ units standing − online just before those hours.
    """
    back = [time.earlier(steps) for steps in range(max(unit.min_up_h, unit.min_down_h) + 1)]
    for t, length in enumerate(time.period_length):
        up, down = min(unit.min_up_h, length), min(unit.min_down_h, length)
        recent = [start[earlier[t]] for earlier in back[: max(up, down)]]
        b.min_up.add(LinearExpression([*recent[:up], -1 * online[t]]) <= 0)
        b.min_down.add(LinearExpression([*recent[:down], online[back[down][t]]]) <= standing)
