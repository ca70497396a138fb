"""Dams: generators whose profile is an inflow that they can store. Water is counted in MWh."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.time import TimeAxis


def add_reservoirs(b: Any, time: TimeAxis, dams: Mapping[int, Any], inflow: Any) -> None:
    """(1 + loss) × water ≤ water the hour before + inflow − output. The rest is spilled.

    `dams` and the MW of `inflow` go by the number that each has in `b.output`.
    """
    b.water = pyo.Var(list(dams), time.steps, bounds=lambda _, p, t: (0, dams[p].reservoir_mwh))
    b.water_balance = pyo.ConstraintList()
    for (p, t), water in b.water.items():
        had = b.water[p, time.earlier(1)[t]] + inflow[p][t]
        b.water_balance.add((1 + dams[p].reservoir_loss) * water + b.output[p, t] <= had)
