"""Two light forms of commitment, laid over `b.output`: neither has starts or minimum times."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.ledger import COST, Ledger
from gridwright.operation.time import TimeAxis


def add_online_capacity(
    b: Any, time: TimeAxis, units: Mapping[int, Any], capacity: Any, held: Any
) -> None:
    """`online` is a number of units times their size, in MW, and is continuous.

    minimum × units ≤ output; output + the reserves `held` ≤ online ≤ capacity. Units that are on
    in both hours ramp; the others come and go at their minimum output.
    """
    ramped = [g for g, unit in units.items() if math.isfinite(unit.ramp_mw_per_h)]
    b.online = pyo.Var(list(units), time.steps, bounds=(0, None))
    b.stayed = pyo.Var(ramped, time.steps, bounds=(0, None))
    b.unit_limits, b.ramps = pyo.ConstraintList(), pyo.ConstraintList()
    for (g, t), online in b.online.items():
        unit, before = units[g], time.earlier(1)[t]
        least = unit.min_output_mw / unit.unit_size_mw
        b.unit_limits.add(online <= capacity[g])
        b.unit_limits.add(b.output[g, t] + held[g][t] <= online)
        if least > 0:
            b.unit_limits.add(b.output[g, t] >= least * online)
        if (g, t) in b.stayed:
            b.ramps.add(b.stayed[g, t] <= online)
            b.ramps.add(b.stayed[g, t] <= b.online[g, before])
            moved = b.output[g, t] - b.output[g, before] - least * (online - b.online[g, before])
            most = unit.ramp_mw_per_h / unit.unit_size_mw * b.stayed[g, t]
            b.ramps.add(moved <= most)
            b.ramps.add(-moved <= most)


def add_switches(
    b: Any,
    ledger: Ledger,
    on: Mapping[tuple[int, int], Any],
    least: Any,
    most: Any,
    lines: Sequence,
) -> None:
    """on × least ≤ output ≤ on × most, for the units and steps that `on` has.

    Every unit pays the highest of its cost `lines`: no-load cost × on + slope × output.
    """
    b.curve_cost = pyo.Var([(g, t) for g, t in b.output if len(lines[g]) > 1])
    b.output_limits, b.curve = pyo.ConstraintList(), pyo.ConstraintList()
    for (g, t), output in b.output.items():
        if (g, t) in on:
            b.output_limits.add(output <= most[g][t] * on[g, t])
            if least[g][t] > 0:
                b.output_limits.add(output >= least[g][t] * on[g, t])
        costs = [no_load * on.get((g, t), 0) + slope * output for no_load, slope in lines[g]]
        for cost in costs if len(costs) > 1 else ():
            b.curve.add(b.curve_cost[g, t] >= cost)
        ledger.account(COST, g, None)[t].append(b.curve_cost[g, t] if len(costs) > 1 else costs[0])
