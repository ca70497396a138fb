"""The pathway LP, equations (1)–(14) of Mejía Giraldo et al. (2012).

Indices: year `t`, generator `g`, zone `z`, block `b`, line `k`.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.pathway.system import System

MONEY_UNIT = 1e3  # costs are divided by this, to keep them in the solver's range


def build_model(system: System, policy: str, baseline: dict[str, float] | None) -> Any:
    """With no `baseline` of emissions by zone, the model of year 0 alone, which gives one.

    Year 0 is kept out of the main LP: inside it, emitting more would loosen every later cap.
    """
    m = pyo.ConcreteModel()
    m.years = pyo.Set(initialize=[0] if baseline is None else system.years[1:].tolist())
    m.units = pyo.Set(initialize=range(len(system.units)))
    m.zones = pyo.Set(initialize=range(len(system.zones)))
    m.blocks = pyo.Set(initialize=range(len(system.blocks)))
    m.lines = pyo.Set(initialize=range(len(system.lines)))
    with PauseGC():
        _add_capacity(m, system)
        _add_production_limits(m, system)
        _add_balance(m, system)
        _add_reserve(m, system)
        _add_emission_caps(m, system, policy, baseline)
        _add_cost(m, system, policy)
    return m


def cap_areas(system: System, policy: str) -> dict[str, list[str]]:
    rules = system.settings.policies[policy]
    if rules.emission_cut is None:
        return {}
    return {z: [z] for z in system.zones} if rules.cap_scope == "zone" else {"system": system.zones}


def _add_capacity(m: Any, system: System) -> None:
    """(2)–(5): an addition paid in year t runs from t + 1 for exactly its lifetime."""
    growing = np.flatnonzero(system.grows).tolist()
    most = system.units["max_capacity_mw"].tolist()
    m.added = pyo.Var([t - 1 for t in m.years if t > 0], growing, bounds=(0, None))
    m.capacity = pyo.Var(m.years, m.units)
    m.inventory = pyo.ConstraintList()
    for (t, g), capacity in m.capacity.items():
        existing = float(system.existing[t, g])
        if t == 0 or not system.grows[g]:
            capacity.bounds = existing, existing
            continue
        capacity.bounds = 0, most[g]
        before = m.capacity[t - 1, g] if t > 1 else float(system.existing[0, g])
        retired = float(system.existing[t - 1, g]) - existing
        if t - 1 >= system.life[g]:
            retired += m.added[t - 1 - int(system.life[g]), g]
        m.inventory.add(capacity == before + m.added[t - 1, g] - retired)


def _add_production_limits(m: Any, system: System) -> None:
    """(9): output ≤ (1 − forced outage rate) × profile × capacity.

    (6): a year's energy ≤ max capacity factor × capacity × hours. It holds in year 0 too.
    """
    m.output = pyo.Var(m.years, m.units, m.blocks, bounds=(0, None))
    m.available, m.capacity_factor = pyo.ConstraintList(), pyo.ConstraintList()
    shares, available = (system.hours / system.hours.sum()).tolist(), system.available.tolist()
    factor = system.units["max_capacity_factor"].tolist()
    can_bind = system.available @ shares > factor
    for (t, g), capacity in m.capacity.items():
        for b in m.blocks:
            if capacity.lb == capacity.ub:
                m.output[t, g, b].setub(available[g][b] * capacity.ub)
            else:
                m.available.add(m.output[t, g, b] <= available[g][b] * capacity)
        if can_bind[g]:
            mean = sum(share * m.output[t, g, b] for b, share in enumerate(shares))
            m.capacity_factor.add(mean <= factor[g] * capacity)


def _add_balance(m: Any, system: System) -> None:
    """(10): output + net imports + unserved ≥ demand. (11): flow each way ≤ the line's capacity."""
    ratings = system.lines["capacity_mw"].tolist()
    m.forward = pyo.Var(m.years, m.lines, m.blocks, bounds=lambda _, t, k, b: (0, ratings[k]))
    m.backward = pyo.Var(m.years, m.lines, m.blocks, bounds=lambda _, t, k, b: (0, ratings[k]))
    m.unserved = pyo.Var(
        m.years, m.zones, m.blocks, bounds=lambda _, *at: (0, max(system.demand[at], 0))
    )
    feeds: dict[str, list[tuple[float, Any, int]]] = defaultdict(list)
    for g, zone in enumerate(system.units["zone"]):
        feeds[zone].append((1.0, m.output, g))
    for k, line in enumerate(system.lines.itertuples()):
        feeds[line.from_zone] += [(-1.0, m.forward, k), (line.efficiency, m.backward, k)]
        feeds[line.to_zone] += [(line.efficiency, m.forward, k), (-1.0, m.backward, k)]

    def balance(m: Any, t: int, z: int, b: int) -> Any:
        supply = sum(sign * variable[t, i, b] for sign, variable, i in feeds[system.zones[z]])
        demand = float(system.demand[t, z, b])
        # Only negative demand may be spilled; else a subsidised plant would run for nothing.
        return (demand, supply + m.unserved[t, z, b], max(demand, 0.0))

    m.balance = pyo.Constraint(m.years, m.zones, m.blocks, rule=balance)


def _add_reserve(m: Any, system: System) -> None:
    """(7), (8): Σ credit × capacity + shortfall ≥ (1 + margin) × peak demand, from year 1."""
    margin, credit = system.settings.reserve_margin, system.units["capacity_credit"].tolist()
    years = [] if margin is None else [t for t in m.years if t > 0]
    m.reserve_shortfall = pyo.Var(years, bounds=(0, None))
    m.reserve = pyo.ConstraintList()
    for t in years:
        firm = sum(credit[g] * m.capacity[t, g] for g in m.units)
        needed = (1 + (margin or 0)) * system.peak[t] - system.storage_firm_mw[t]
        m.reserve.add(firm + m.reserve_shortfall[t] >= float(needed))


def _add_emission_caps(
    m: Any, system: System, policy: str, baseline: dict[str, float] | None
) -> None:
    """(12)–(14): an area's emissions in year t ≤ (1 − cut)^t × its emissions in year 0.

    Both sides are in kilotonnes.
    """
    areas = {} if baseline is None else cap_areas(system, policy)
    kept = 1 - (system.settings.policies[policy].emission_cut or 0)
    rate = system.units["co2_t_per_mwh"].to_numpy()
    rates = (np.outer(rate, system.hours) / 1e3).tolist()
    emitting = {
        a: np.flatnonzero(system.units["zone"].isin(zones) & (rate != 0)).tolist()
        for a, zones in areas.items()
    }

    def cap(m: Any, t: int, area: str) -> Any:
        assert baseline is not None
        if not emitting[area]:
            return pyo.Constraint.Skip
        emitted = sum(rates[g][b] * m.output[t, g, b] for g in emitting[area] for b in m.blocks)
        return emitted <= kept**t * max(sum(baseline[zone] for zone in areas[area]), 0.0) / 1e3

    m.cap = pyo.Constraint(m.years, list(areas), rule=cap)


def _add_cost(m: Any, system: System, policy: str) -> None:
    """(1): investment, retirement, running, tax and lost load, each discounted from its own year.

    An addition's retirement is paid in its last year of running, if that is before the horizon.
    What retiring today's plant costs is the same whatever is chosen, so it is left out here.
    """
    settings, last = system.settings, int(system.years[-1])
    worth, hours = (system.discount / MONEY_UNIT).tolist(), system.hours.tolist()
    tax = np.outer(settings.taxes(policy), system.units["co2_t_per_mwh"])
    running, salvage = (system.running_cost + tax).tolist(), system.salvage_share()
    retiring = 1e3 * system.units["retirement_cost_per_kw"].to_numpy()

    def cost_of_adding(t: int, g: int) -> float:
        cost = system.capital_cost[g] * (worth[t] - worth[last] * salvage[t, g])
        end = t + system.life[g]
        return float(cost + (worth[int(end)] * retiring[g] if end < last else 0.0))

    m.objective = pyo.Objective(
        expr=pyo.quicksum(cost_of_adding(t, g) * mw for (t, g), mw in m.added.items())
        + pyo.quicksum(
            worth[t] * hours[b] * running[t][g] * mw for (t, g, b), mw in m.output.items()
        )
        + pyo.quicksum(
            worth[t] * hours[b] * settings.lost_load_cost * mw
            for (t, _, b), mw in m.unserved.items()
        )
        + pyo.quicksum(
            worth[t] * settings.reserve_penalty * mw for t, mw in m.reserve_shortfall.items()
        )
    )
