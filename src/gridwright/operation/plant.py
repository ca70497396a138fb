"""Generators that can give anything up to what is available."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.ledger import Ledger, limit
from gridwright.operation.time import TimeAxis


class Plant(NamedTuple):
    place: Any
    marginal_cost: float
    renewable: bool = False
    co2_t_per_mwh: float = 0.0
    fuel: Any = None  # None where `marginal_cost` includes it
    heat_rate: float = 0.0


def plants_of(table: pd.DataFrame) -> list[Plant]:
    """From a table that has some of the fields as columns."""
    return [Plant(**row) for row in table.filter(Plant._fields).to_dict("records")]


def add_plant(
    b: Any, time: TimeAxis, ledger: Ledger, plants: Sequence[Plant], available: Sequence[Any]
) -> None:
    """output ≤ the MW `available`, by plant and step. The rest is idle or curtailed."""
    b.output = pyo.Var(range(len(plants)), time.steps, bounds=(0, None))
    b.available = pyo.ConstraintList()
    for (p, t), output in b.output.items():
        plant = plants[p]
        limit(b.available, output, available[p][t])
        ledger.generate(plant, t, output)
        if plant.marginal_cost:
            ledger.cost[t].append(plant.marginal_cost * output)
        if plant.heat_rate and plant.fuel is not None:
            ledger.fuel[plant.fuel][t].append(plant.heat_rate * output)
