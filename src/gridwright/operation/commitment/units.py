"""Committed units: output, running cost, starts and minimum times.

Equation numbers are those of Valenzuela (2017). Output is written as `min_output × online +
above_min`, which makes (3b) a bound. Units are numbered `g` and hours `t`.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from gridwright.operation.commitment.fleet import Unit
from gridwright.operation.commitment.ramps import (
    add_output_limits,
    add_ramps,
    add_trajectories,
    has_trajectories,
)
from gridwright.operation.ledger import COST, EMISSIONS, FIRM, FUEL, Ledger, limit
from gridwright.operation.time import TimeAxis

LEAST_MW = 1e-3  # of a unit that can be online


def add_units(
    b: Any,
    time: TimeAxis,
    ledger: Ledger,
    units: Sequence[Unit],
    standing: Sequence[Any],
    prices: Mapping[Any, Sequence[Any]],
    formulation: str,
    able_mw: Mapping[int, Sequence[Any]],
) -> None:
    """`standing` is how many there are of each. `formulation` is convex, binary or dispatch.

    `prices` are by fuel and step. `able_mw` is by step, for the units that have a profile of it:
    output ≤ able × online, which keeps a unit off where that is below its minimum.
    """
    numbers = range(len(units))
    starting = [g for g in numbers if formulation != "dispatch" and units[g].starts_matter]
    b.online = pyo.Var(numbers, time.steps, bounds=(0, None))
    b.above_min = pyo.Var(numbers, time.steps, bounds=(0, None))
    # Starts come out integer when commitments do, so they need not be declared so.
    b.start = pyo.Var(starting, time.steps, bounds=(0, None))
    b.curve = pyo.Var([g for g in numbers if units[g].cost_lines[1:]], time.steps, bounds=(0, None))
    for family in ("built", "curve_lines", "starts", "output_limit", "ramp"):
        b.add_component(family, pyo.ConstraintList())
    b.min_up, b.min_down = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
    for g, unit in enumerate(units):
        online, above = ([v[g, t] for t in time.steps] for v in (b.online, b.above_min))
        start = [b.start[g, t] for t in time.steps] if g in starting else None
        for variable in online:
            limit(b.built, variable, standing[g])  # (5e)
            if unit.always_on:
                variable.setlb(0 if variable.ub is None else variable.ub)
            elif formulation == "binary":
                variable.domain = pyo.Integers
        _enter(b, g, unit, online, above, prices.get(unit.fuel, ()), ledger)
        firm = ledger.account(FIRM, unit.names[0], unit.place)
        for t, on in enumerate(online):
            firm[t].append((able_mw[g][t] if g in able_mw else unit.capacity_mw) * on)
            if g in able_mw:
                b.output_limit.add(unit.min_output_mw * on + above[t] - able_mw[g][t] * on <= 0)
                if not unit.min_output_mw:  # with nothing available, it is off too
                    b.output_limit.add(on - able_mw[g][t] / LEAST_MW * standing[g] <= 0)
        if unit.always_on and not unit.cost_lines[1:]:
            for variable in above:  # as a bound, so that it takes no row
                limit(b.output_limit, variable, unit.span_mw * standing[g])
        elif start and formulation == "binary" and has_trajectories(time, unit):
            add_trajectories(b, time, unit, online, above, start)
        else:
            add_output_limits(b, time, unit, online, above, start)
        if start:
            _add_starts(b, time, unit, online, start, ledger)
            _add_minimum_times(b, time, g, unit, online, start, standing[g])
            add_ramps(b, time, unit, online, above, start)


def _enter(
    b: Any, g: int, unit: Unit, online: list, above: list, price: Any, ledger: Ledger
) -> None:
    """(3a): cost ≥ no_load × online + marginal × output, for every line of the curve.

    The first line goes straight into the ledger; `curve` is what the others add to it.
    """
    low = unit.min_output_mw
    first, *others = [(a + b * low, b, h + r * low, r) for a, b, h, r in unit.cost_lines]
    name = unit.names[0]
    cost = ledger.account(COST, name, unit.place)
    fuel = ledger.account(FUEL, name, unit.fuel)
    for t, (on, mw) in enumerate(zip(online, above, strict=True)):
        ledger.generate(unit, name, t, low * on, mw)
        cost[t] += (first[0] * on, first[1] * mw)
        if unit.fuel:
            fuel[t] += (first[2] * on, first[3] * mw)
        if others:
            (fuel if unit.curve_in_fuel else cost)[t].append(b.curve[g, t])
        for line in others:
            base, slope, heat, rate = (
                this - usual for this, usual in zip(line, first, strict=True)
            )
            extra = base * on + slope * mw
            if unit.fuel:
                extra += (heat * on + rate * mw) * (1 if unit.curve_in_fuel else price[t])
            b.curve_lines.add(extra - b.curve[g, t] <= 0)


def _add_starts(
    b: Any, time: TimeAxis, unit: Unit, online: list, start: list, ledger: Ledger
) -> None:
    """(5c): start ≥ online − online the hour before, and a stop is what that leaves over. A free
    end has no start."""
    name = unit.names[0]
    cost = ledger.account(COST, name, unit.place)
    for t, before in time.pairs():
        b.starts.add(online[t] - online[before] - start[t] <= 0)
        cost[t].append(unit.startup_cost * start[t])
        if unit.shutdown_cost:
            cost[t].append(unit.shutdown_cost * (start[t] + online[before] - online[t]))
        if unit.startup_fuel:
            ledger.account(FUEL, name, unit.fuel)[t].append(unit.startup_fuel * start[t])
            ledger.account(EMISSIONS, name, unit.place)[t].append(unit.startup_co2_t * start[t])
    for period in time.periods if time.free_ends else ():
        start[period[0]].setub(0)


def _add_minimum_times(
    b: Any, time: TimeAxis, g: int, unit: Unit, online: list, start: list, standing: Any
) -> None:
    """(5f): starts in the last `min_up` hours ≤ online.

    (5g): starts in the last `min_down` hours ≤ units standing − online just before those hours.
    """
    # Else an hour's minimum says nothing. With it, no fuel is burnt for a start that is none.
    ramps = unit.ramp_binds or unit.startup_ramp_binds or unit.startup_fuel > 0
    back = [time.earlier(steps) for steps in range(max(unit.min_up_h, unit.min_down_h) + 1)]
    for t, known in enumerate(time.place_in_period if time.free_ends else time.period_length):
        up, down = min(unit.min_up_h, known), min(unit.min_down_h, known)
        recent = [start[earlier[t]] for earlier in back[: max(up, down)]]
        if recent and (ramps or unit.min_up_h > 1):
            b.min_up[g, t] = LinearExpression([*recent[:up], -1 * online[t]]) <= 0
        if recent and (ramps or unit.min_down_h > 1):
            b.min_down[g, t] = LinearExpression([*recent[:down], online[back[down][t]]]) <= standing
