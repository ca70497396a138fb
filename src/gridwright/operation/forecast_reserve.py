"""Reserve for a contingency and for forecast errors: (37)–(43) of Flores (2015)."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.time import TimeAxis


def spinners(units: pd.DataFrame) -> list[int]:
    """All but variable plant without units, such as wind and solar."""
    able = units["profile"].isna() | units["reservoir"] | units["unit_size_mw"].notna()
    return np.flatnonzero(able).tolist()


def add_operating_reserve(
    b: Any, time: TimeAxis, table: pd.DataFrame, shares: list, capacity: list[Any], rules: Any
) -> None:
    """(43): spinning + standing + storage + demand response + shortfall ≥ contingency + errors."""
    hours = time.steps if rules else ()
    b.reserve_shortfall = pyo.Var(hours, bounds=(0, None))
    b.error = pyo.VarList(bounds=(0, None))
    b.reserve = pyo.ConstraintList()
    units = list(table.itertuples())
    for t in hours:
        held = [b.storage_reserve[s, t] for s in range(len(b.storage_reserve) // len(hours))]
        for g, unit in enumerate(units):
            if (g, t) in b.spinning:
                held.append(b.spinning[g, t])
            if (g, t) not in b.online:
                continue
            if unit.fast_start and (unit.reservoir or pd.isna(unit.profile)):
                held.append(rules.standing_share * (capacity[g] - b.online[g, t]))
            if rules.deployment_h and math.isfinite(unit.ramp_mw_per_h):
                reach = rules.deployment_h * unit.ramp_mw_per_h / unit.unit_size_mw
                b.reserve.add(b.spinning[g, t] <= reach * b.online[g, t])
        needed = rules.contingency_mw + _forecast_error(
            b, units, shares, capacity, t, rules.deviations
        )
        b.reserve.add(sum(held) + rules.demand_response_mw + b.reserve_shortfall[t] >= needed)


def _forecast_error(
    b: Any, units: list[Any], shares: list, capacity: list[Any], t: int, deviations: float
) -> Any:
    """(39): plant forecast below its own error could lose all its output; the rest errs together
    within a technology, and independently between them.

    (40)–(42): √(x² + y²) ≤ the larger + (√2 − 1) × the smaller, applied technology by technology.
    """
    at_risk, spreads = [], defaultdict(list)
    for g, unit in enumerate(units):
        if unit.forecast_error > 0:
            if shares[g][t] < deviations * unit.forecast_error:
                at_risk.append(b.output[g, t])
            else:
                spreads[unit.technology].append(unit.forecast_error * capacity[g])
    total, *others = [sum(parts) for parts in spreads.values()] or [0]
    for other in others:
        both = b.error.add()
        b.reserve.add(both >= total + (math.sqrt(2) - 1) * other)
        b.reserve.add(both >= other + (math.sqrt(2) - 1) * total)
        total = both
    return sum(at_risk) + deviations * total
