"""Additions and early closures, equations (2)–(5), and their part of the cost (1)."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridwright.pathway.fleet import Fleet

RELUCTANCE = 0.01  # money per MW closed, so that plant stays where closing it would save nothing


def add_capacity(m: Any, fleet: Fleet) -> dict[int, list[Any]]:
    """capacity = today's − what was closed early + the additions that still run. By year from 1.

    An addition paid in year t runs from t + 1, for its life or until its `last_year`. Each row
    states the change from the year before, so that an addition is in two rows and not in all.
    """
    most, pace = (fleet.units[c].tolist() for c in ("max_capacity_mw", "max_build_mw_per_year"))
    m.added = pyo.Var(_where(fleet.may_add), bounds=lambda _, t, g: (0, pace[g]))
    m.closed = pyo.Var(_where(fleet.may_close), bounds=(0, None))
    chosen = np.flatnonzero((fleet.may_add | fleet.may_close).any(axis=0)).tolist()
    later, existing = fleet.years[1:].tolist(), fleet.existing.tolist()
    m.capacity = pyo.Var(later, chosen, bounds=(0, None))
    m.inventory = pyo.ConstraintList()
    capacity = {t: list(existing[t]) for t in later}
    kept_before = dict.fromkeys(chosen, 0.0)
    for t in later:
        change = (fleet.runs(t).astype(int) - fleet.runs(t - 1)) * fleet.may_add
        for g in chosen:
            kept = existing[t][g]
            if fleet.may_close[t, g]:
                kept -= sum(m.closed[v, g] for v in range(t + 1) if fleet.may_close[v, g])
                m.inventory.add(kept >= 0)
            vintages = np.flatnonzero(change[:, g]).tolist()
            new = pyo.quicksum(int(change[v, g]) * m.added[v, g] for v in vintages)
            capacity[t][g] = standing = m.capacity[t, g]
            standing.setub(most[g] if fleet.grows[g] else None)
            before = m.capacity[t - 1, g] if t > 1 else 0.0
            m.inventory.add(standing - before == kept - kept_before[g] + new)
            kept_before[g] = kept
    return capacity


def cost_of_choices(m: Any, fleet: Fleet, worth: np.ndarray) -> Any:
    """What additions and closures change, at each year's `worth`. Today's fleet left to age costs
    the same whatever is chosen, so that is left out."""
    years, retiring = fleet.years, fleet.retirement_cost

    def ending(last: float, g: int) -> float:
        return worth[int(last)] * retiring[g] if last < years[-1] else 0.0

    def adding(t: int, g: int) -> float:
        last = fleet.last_year[t, g]
        invested = fleet.capital_cost[t, g] * (worth[t] - worth[-1] * fleet.salvage_share[t, g])
        kept = fleet.fixed_cost[t, g] * worth[(years > t) & (years <= last)].sum()
        return float(invested + kept + ending(last, g))

    def closing(t: int, g: int) -> float:
        spared = years[(years >= t) & (fleet.existing[:, g] > 0)]
        saved = fleet.existing_fixed_cost[g] * worth[spared].sum() + ending(spared[-1], g)
        return float(ending(t - 1, g) - saved + RELUCTANCE * worth[0])

    added = pyo.quicksum(adding(*key) * mw for key, mw in m.added.items())
    return added + pyo.quicksum(closing(*key) * mw for key, mw in m.closed.items())


def _where(allowed: np.ndarray) -> list[tuple[int, int]]:
    return [(t, g) for t, g in np.argwhere(allowed).tolist()]
