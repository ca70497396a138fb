"""What is owed over a year: renewable energy, and limits on emissions and on a plant's energy."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.ledger import Ledger
from gridwright.operation.time import TimeAxis


def emissions(time: TimeAxis, ledger: Ledger, places: Iterable[Any]) -> Any:
    return pyo.quicksum(time.total(ledger.emissions[place]) for place in places)


def share_of_generation(time: TimeAxis, ledger: Ledger, share: Any) -> Any:
    """Renewable energy beyond `share` of all generation."""
    return (1 - share) * time.total(ledger.renewable) - share * time.total(ledger.other_generation)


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
