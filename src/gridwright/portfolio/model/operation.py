"""A year's operation in one hydrology class, with capacities taken as given."""

import math
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.commitment.online import add_online_capacity
from gridwright.operation.components.demand import add_balance, add_demand
from gridwright.operation.components.hydro import add_reservoirs
from gridwright.operation.components.storage import Size, add_storage, limit_delivery
from gridwright.operation.forecast_reserve import add_operating_reserve, spinners
from gridwright.operation.ledger import COST, EMISSIONS, FUEL, GENERATION, UNSERVED, Ledger
from gridwright.operation.plant import add_plant, plants_of
from gridwright.operation.shifting import add_shifting
from gridwright.portfolio.model.frequency import add_frequency_response, responders
from gridwright.portfolio.system import BUS, System

# A year's totals. With fuel use, they are all that a scenario's cost depends on.
TOTALS = (
    "other_cost",
    "emissions_t",
    "renewable_mwh",
    "unserved_mwh",
    "reserve_shortfall_mwh",
    "response_shortfall_mwh",
    "renewable_shortfall_mwh",
)


def add_operation(
    b: Any, system: System, profiles: pd.DataFrame, steps: Any, quota: Any, relaxed: bool
) -> None:
    """Fill the block `b`, giving `b.total` and `b.fuel_use` in units of `system.money_unit`.

    `quota` is the renewable share of demand to reach, or None. `relaxed` drops (27).
    """
    settings, time, ledger = system.settings, system.time, Ledger()
    capacity = [system.capacity_of(steps, at) for at in range(len(system.plant))]
    shares = profiles.reindex(columns=system.units["profile"]).fillna(1.0).to_numpy().T.tolist()
    reserve, demand = settings.operating_reserve, {BUS: system.demand.tolist()}
    b.primary = pyo.Var(responders(system, relaxed), time.steps, bounds=(0, None))
    b.spinning = pyo.Var(spinners(system.units) if reserve else [], time.steps, bounds=(0, None))
    _add_generators(b, system, ledger, shares, capacity)
    _add_storage(b, system, ledger, capacity[len(system.units) :])
    days = system.hours.groupby([system.hours["period"], system.hours["hour"] // 24]).indices
    shifted = [day.tolist() for day in days.values() if settings.demand_shifting]
    add_shifting(b, ledger, BUS, demand[BUS], shifted, settings.demand_shifting)  # (12)–(14)
    add_demand(b, ledger, demand, settings.lost_load_cost)
    add_balance(b, time, ledger, {BUS: [BUS]})  # (11)
    add_frequency_response(b, system, relaxed)
    add_operating_reserve(b, time, system.units, shares, capacity, reserve)  # (37)–(43)
    _add_totals(b, system, ledger, quota)


def operating_cost(b: Any, prices: list[float], tax: float) -> Any:
    """(1), (2), without the investment."""
    fuel = sum(price * b.fuel_use[f] for f, price in enumerate(prices))
    return b.total["other_cost"] + tax * b.total["emissions_t"] + fuel


def _add_generators(
    b: Any, system: System, ledger: Ledger, shares: list[list[float]], capacity: list[Any]
) -> None:
    """(15)–(18): output + reserves ≤ profile × capacity. (19), (20): water. (21)–(32): units."""
    time, units = system.time, dict(enumerate(system.units.itertuples()))
    held = [[_held(g, t, b.primary, b.spinning) for t in time.steps] for g in units]
    sized = {g: unit for g, unit in units.items() if not math.isnan(unit.unit_size_mw)}
    dams = {g: unit for g, unit in units.items() if unit.reservoir}

    def available(g: int, t: int) -> Any:
        if g in sized and (g in dams or pd.isna(units[g].profile)):
            return math.inf  # what is online limits it
        return (1.0 if g in dams else min(shares[g][t], 1.0)) * capacity[g] - held[g][t]

    most = [[available(g, t) for t in time.steps] for g in units]
    add_plant(b, time, ledger, plants_of(system.units.assign(place=BUS)), most)
    add_online_capacity(b, time, sized, capacity, held)
    inflow = {g: [share * capacity[g] for share in shares[g]] for g in dams}
    add_reservoirs(b, time, ledger, dams, inflow, {})


def _add_storage(b: Any, system: System, ledger: Ledger, capacity: list[Any]) -> None:
    """Reserve and fast response come from spare power, stopping the charge included."""
    settings, time = system.settings, system.time
    stores = list(system.storage.assign(place=BUS).itertuples())
    add_storage(b, time, ledger, stores, list(map(Size.of, stores, capacity)), {})
    fast = [s for s, x in enumerate(stores) if settings.frequency_response and x.fast_response]
    holding = range(len(stores) if settings.operating_reserve else 0)
    b.fast_response = pyo.Var(fast, time.steps, bounds=(0, None))
    b.storage_reserve = pyo.Var(holding, time.steps, bounds=(0, None))
    for s, t in dict.fromkeys([*b.storage_reserve, *b.fast_response]):
        called = (
            b.discharge[s, t] - b.charge[s, t] + _held(s, t, b.storage_reserve, b.fast_response)
        )
        limit_delivery(b, stores[s], s, t, called, capacity[s])


def _held(number: int, t: int, *reserves: Any) -> Any:
    return sum(reserve[number, t] for reserve in reserves if (number, t) in reserve)


def _add_totals(b: Any, system: System, ledger: Ledger, quota: Any) -> None:
    """Also (8): renewable output − storage's losses + shortfall ≥ quota × demand.

    Otherwise the target could be met by cycling storage to burn what nobody needs.
    """
    time = system.time
    lost = pyo.quicksum(time.weight[t] * (b.charge[s, t] - b.discharge[s, t]) for s, t in b.charge)
    renewables = {g for g, counts in enumerate(system.units["renewable"]) if counts}
    green = time.total(ledger.terms(GENERATION, assets=renewables)) - lost
    b.renewable_shortfall = pyo.Var(bounds=(0, None))
    if quota is not None:
        needed = float(system.demand @ time.weight) * quota
        b.share = pyo.Constraint(expr=green - needed + b.renewable_shortfall >= 0)
    total = {
        "emissions_t": time.total(ledger.terms(EMISSIONS)),
        "renewable_mwh": green,
        "unserved_mwh": time.total(ledger.terms(UNSERVED)),
        "reserve_shortfall_mwh": time.total({t: [mw] for t, mw in b.reserve_shortfall.items()}),
        "response_shortfall_mwh": time.total({t: [mw] for t, mw in b.response_shortfall.items()}),
        "renewable_shortfall_mwh": b.renewable_shortfall,
    }
    short = sum(total[name] for name in TOTALS if "shortfall" in name)
    total["other_cost"] = time.total(ledger.terms(COST)) + system.settings.penalty * short
    b.total = pyo.Expression(TOTALS, initialize=total)
    burnt = [time.total(ledger.terms(FUEL, [fuel])) for fuel in system.fuels]
    b.fuel_use = pyo.Expression(range(len(burnt)), initialize=dict(enumerate(burnt)))
