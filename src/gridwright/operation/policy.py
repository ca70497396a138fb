"""What is owed over a year: renewable energy, and limits on emissions and on a plant's energy."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.ledger import Ledger
from gridwright.operation.time import TimeAxis


def emissions(time: TimeAxis, ledger: Ledger, places: Iterable[Any]) -> Any:
    return pyo.quicksum(time.total(ledger.emissions[place]) for place in places)


def share_of_generation(time: TimeAxis, ledger: Ledger, share: Any) -> Any:
    """Renewable energy beyond `share` of all generation."""
    return (1 - share) * time.total(ledger.renewable) - share * time.total(ledger.other_generation)


def charge_fuel_and_carbon(ledger: Ledger, prices: Mapping[Any, Any], tax: Any) -> None:
    """Add what the fuel in the ledger costs, and the tax on its emissions, to its cost."""
    priced = [(prices[fuel], burnt) for fuel, burnt in ledger.fuel.items()]
    for price, amounts in priced + [(tax, emitted) for emitted in ledger.emissions.values()]:
        for t, terms in amounts.items():
            ledger.cost[t].append(price * pyo.quicksum(terms))


def add_budgets(b: Any, surpluses: Sequence[Any], budgets: Sequence[Any]) -> None:
    """What is achieved towards each yearly requirement + missed ≥ these hours' share of it."""
    b.missed = pyo.Var(range(len(surpluses)), bounds=(0, None))
    b.budget = pyo.Constraint(
        range(len(surpluses)), rule=lambda _, i: surpluses[i] + b.missed[i] - budgets[i] >= 0
    )


def add_renewable_floor(b: Any, surplus: Any) -> None:
    """The `surplus` over a target + shortfall ≥ 0. With None there is no target."""
    b.renewable_shortfall = pyo.Var(bounds=(0, None))
    b.share = pyo.ConstraintList()
    if surplus is not None:
        b.share.add(surplus + b.renewable_shortfall >= 0)


def mean_output(b: Any, time: TimeAxis, plant: int) -> Any:
    """In MW, to be held below a capacity factor times the plant's capacity."""
    hours = sum(time.weight)
    return pyo.quicksum(time.weight[t] / hours * b.output[plant, t] for t in time.steps)
