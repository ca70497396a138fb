"""Generators: profiles and reservoirs (15)–(20), online units and ramps (21)–(32).

`online` is the paper's number of units times their size, in MW, and is continuous.
"""

import math
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from gridwright.portfolio.system import System


def add_generators(b: Any, system: System, profiles: pd.DataFrame, capacity: list[Any]) -> None:
    """`b.primary` and `b.spinning` must exist: they take up headroom here."""
    units = list(system.units.itertuples())
    sized = [g for g, unit in enumerate(units) if not math.isnan(unit.unit_size_mw)]
    ramped = [g for g in sized if math.isfinite(units[g].ramp_mw_per_h)]
    b.output = pyo.Var(range(len(units)), b.hours, bounds=(0, None))
    b.online = pyo.Var(sized, b.hours, bounds=(0, None))
    b.stayed = pyo.Var(ramped, b.hours, bounds=(0, None))
    b.water = pyo.Var(
        [g for g, unit in enumerate(units) if unit.reservoir],
        b.hours,
        bounds=lambda _, g, t: (0, units[g].reservoir_mwh),
    )
    for family in ("available", "unit_limits", "ramps", "water_balance"):
        b.add_component(family, pyo.ConstraintList())
    for g, unit in enumerate(units):
        shares = None if pd.isna(unit.profile) else profiles[unit.profile].tolist()
        for t in b.hours:
            used = b.output[g, t] + sum(
                held[g, t] for held in (b.primary, b.spinning) if (g, t) in held
            )
            if shares is not None and not unit.reservoir:
                b.available.add(used <= min(shares[t], 1.0) * capacity[g])  # (15)–(17)
            elif g not in sized:
                b.available.add(used <= capacity[g])  # (18)
            if g in sized:
                _add_unit_limits(b, unit, g, t, used, capacity[g])
            if g in ramped:
                _add_ramps(b, unit, g, t, system.before[t])
            if shares is not None and unit.reservoir:
                _add_water_balance(b, unit, g, t, system.before[t], shares[t] * capacity[g])


def _add_unit_limits(b: Any, unit: Any, g: int, t: int, used: Any, capacity: Any) -> None:
    """(21), (22), (28): minimum × units ≤ output; output + reserves ≤ online ≤ capacity."""
    b.unit_limits.add(b.online[g, t] <= capacity)
    b.unit_limits.add(used <= b.online[g, t])
    if unit.min_output_mw > 0:
        b.unit_limits.add(b.output[g, t] >= unit.min_output_mw / unit.unit_size_mw * b.online[g, t])


def _add_ramps(b: Any, unit: Any, g: int, t: int, before: int) -> None:
    """(29)–(32): units on in both hours ramp; the others come and go at their minimum output."""
    b.ramps.add(b.stayed[g, t] <= b.online[g, t])
    b.ramps.add(b.stayed[g, t] <= b.online[g, before])
    switched = unit.min_output_mw / unit.unit_size_mw * (b.online[g, t] - b.online[g, before])
    ramped = b.output[g, t] - b.output[g, before] - switched
    most = unit.ramp_mw_per_h / unit.unit_size_mw * b.stayed[g, t]
    b.ramps.add(ramped <= most)
    b.ramps.add(-ramped <= most)


def _add_water_balance(b: Any, unit: Any, g: int, t: int, before: int, inflow: Any) -> None:
    """(19), (20), in MWh: water ≤ water before + inflow − output − loss. The rest is spilled."""
    b.water_balance.add(
        (1 + unit.reservoir_loss) * b.water[g, t] <= b.water[g, before] + inflow - b.output[g, t]
    )
