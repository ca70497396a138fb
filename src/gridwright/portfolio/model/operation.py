"""A year's operation in one hydrology class, with capacities taken as given."""

from typing import Any

import pandas as pd
import pyomo.environ as pyo

from gridwright.portfolio.model.frequency import add_frequency_response, responders
from gridwright.portfolio.model.plant import add_generators
from gridwright.portfolio.model.reserve import add_operating_reserve, spinners
from gridwright.portfolio.model.storage import add_storage
from gridwright.portfolio.system import System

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
    capacity = [system.capacity_of(steps, at) for at in range(len(system.plant))]
    b.hours = pyo.RangeSet(0, len(system.hours) - 1)
    b.primary = pyo.Var(responders(system, relaxed), b.hours, bounds=(0, None))
    b.spinning = pyo.Var(spinners(system), b.hours, bounds=(0, None))
    add_generators(b, system, profiles, capacity)
    add_storage(b, system, capacity[len(system.units) :])
    _add_demand_shifting(b, system)
    _add_balance(b, system)
    add_frequency_response(b, system, relaxed)
    add_operating_reserve(b, system, profiles, capacity)
    _add_totals(b, system, quota)


def operating_cost(b: Any, prices: list[float], tax: float) -> Any:
    """(1), (2), without the investment."""
    fuel = sum(price * b.fuel_use[f] for f, price in enumerate(prices))
    return b.total["other_cost"] + tax * b.total["emissions_t"] + fuel


def _add_demand_shifting(b: Any, system: System) -> None:
    """(12)–(14): some demand may move, and is made up within its 24 hours."""
    rules, demand = system.settings.demand_shifting, system.demand.clip(min=0)
    up, down = (rules.max_increase, rules.max_decrease) if rules else (0, 0)
    b.raised = pyo.Var(b.hours, bounds=lambda _, t: (0, up * demand[t]))
    b.lowered = pyo.Var(b.hours, bounds=lambda _, t: (0, down * demand[t]))
    b.made_up = pyo.ConstraintList()
    days = system.hours.groupby([system.hours["period"], system.hours["hour"] // 24])
    for day in days.indices.values() if rules else ():
        b.made_up.add(sum(b.raised[t] - b.lowered[t] for t in day.tolist()) == 0)


def _add_balance(b: Any, system: System) -> None:
    """(11): output + net discharge + unserved = demand + raised − lowered."""
    b.unserved = pyo.Var(b.hours, bounds=(0, None))

    def balance(b: Any, t: int) -> Any:
        supply = sum(b.output[g, t] for g in range(len(system.units)))
        supply += sum(b.discharge[s, t] - b.charge[s, t] for s in range(len(system.storage)))
        demand = float(system.demand[t])  # if negative, it may be spilled
        return (demand, supply + b.unserved[t] + b.lowered[t] - b.raised[t], max(demand, 0.0))

    b.balance = pyo.Constraint(b.hours, rule=balance)


def _add_totals(b: Any, system: System, quota: Any) -> None:
    """Also (8): renewable output + shortfall ≥ quota × demand."""
    settings, units, weight = (
        system.settings,
        system.units,
        (system.weight / system.money_unit).tolist(),
    )

    def yearly(variable: Any) -> Any:
        return pyo.quicksum(weight[t] * variable[t] for t in variable)

    def weighted(variable: Any, rates: pd.Series) -> Any:
        members = [(g, rate) for g, rate in enumerate(rates.astype(float)) if rate]
        return pyo.quicksum(
            rate * weight[t] * variable[g, t] for g, rate in members for t in b.hours
        )

    b.renewable_shortfall = pyo.Var(bounds=(0, None))
    total = {
        "emissions_t": weighted(b.output, units["co2_t_per_mwh"]),
        "renewable_mwh": weighted(b.output, units["renewable"]),
        "unserved_mwh": yearly(b.unserved),
        "reserve_shortfall_mwh": yearly(b.reserve_shortfall),
        "response_shortfall_mwh": yearly(b.response_shortfall),
        "renewable_shortfall_mwh": b.renewable_shortfall,
    }
    if quota is not None:
        b.target = pyo.Constraint(
            expr=total["renewable_mwh"] + b.renewable_shortfall
            >= float(system.demand @ weight) * quota
        )
    shifting = settings.demand_shifting
    total["other_cost"] = (
        weighted(b.output, units["marginal_cost"])
        + weighted(b.discharge, system.storage["marginal_cost"])
        + (
            shifting.increase_cost * yearly(b.raised) + shifting.decrease_cost * yearly(b.lowered)
            if shifting
            else 0
        )
        + settings.lost_load_cost * total["unserved_mwh"]
        + settings.penalty * sum(total[name] for name in TOTALS if "shortfall" in name)
    )
    b.total = pyo.Expression(TOTALS, initialize=total)
    burnt = [
        weighted(b.output, units["heat_rate"] * (units["fuel"] == fuel)) for fuel in system.fuels
    ]
    b.fuel_use = pyo.Expression(range(len(burnt)), initialize=dict(enumerate(burnt)))
