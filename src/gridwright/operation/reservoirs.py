"""Dams: generators whose profile is an inflow that they can store. Water is counted in MWh."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.ledger import Ledger, limit
from gridwright.operation.levels import Ends, levels_before, room
from gridwright.operation.time import TimeAxis


def add_reservoirs(
    b: Any,
    time: TimeAxis,
    dams: Mapping[int, Any],
    inflow: Any,
    ends: Sequence[Sequence[Ends]] = (),
) -> None:
    """(1 + loss) × water ≤ water the hour before + inflow − output. The rest is spilled.

    `dams` and the MW of `inflow` go by the number that each has in `b.output`. `ends` is as for
    storage.
    """
    b.water = pyo.Var(list(dams), time.steps, bounds=(0, None))
    b.water_balance, b.water_at_hand = pyo.ConstraintList(), {}
    for number, (p, dam) in enumerate(dams.items()):
        own, water = ends[number] if ends else None, [b.water[p, t] for t in time.steps]
        before, grown = levels_before(time, water, own), (1 + dam.reservoir_loss) ** time.step_h
        for t in time.steps:
            had = b.water_at_hand[p, t] = before[t] + time.step_h * inflow[p][t]
            b.water_balance.add(grown * water[t] + time.step_h * b.output[p, t] <= had)
        if math.isfinite(dam.reservoir_mwh):
            for level, most in zip(water, room(time, dam.reservoir_mwh, own), strict=True):
                limit(b.water_balance, level, most)


def add_firm_dams(
    b: Any, time: TimeAxis, ledger: Ledger, dams: Mapping[int, Any], size: Any
) -> None:
    """A dam counts as online for its capacity, as far as it has the water for an hour of it."""
    b.dam_firm = pyo.Var(list(dams), time.steps, bounds=(0, None))
    for (p, t), firm in b.dam_firm.items():
        limit(b.water_balance, firm, size[p][t])
        b.water_balance.add(firm <= b.water_at_hand[p, t])
        ledger.firm[dams[p].place][t].append(firm)
