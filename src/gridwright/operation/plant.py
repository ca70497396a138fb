"""Generators that can give anything up to what is available."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.ledger import COST, FUEL, Ledger, limit
from gridwright.operation.sizes import FIXED, Sizes
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear


class Plant(NamedTuple):
    place: Any
    marginal_cost: float
    co2_t_per_mwh: float = 0.0
    fuel: Any = None  # None where `marginal_cost` includes it
    heat_rate: float = 0.0

    @classmethod
    def of(cls, row: Any) -> "Plant":
        """From a generator's row, with its `place` and `zone`."""
        fuel = ((row.fuel, row.zone), row.heat_rate) if isinstance(row.fuel, str) else ()
        return cls(row.place, row.marginal_cost, row.co2_t_per_mwh, *fuel)


def plants_of(table: pd.DataFrame) -> list[Plant]:
    """From a table that has some of the fields as columns."""
    return [Plant(**row) for row in table.filter(Plant._fields).to_dict("records")]


def add_plant(
    b: Any,
    time: TimeAxis,
    ledger: Ledger,
    plants: Sequence[Plant],
    available: Sequence[Any],
    names: Sequence[Any] = (),
) -> None:
    """output ≤ the MW `available`, by plant and step. The rest is idle or curtailed.

    With no `names`, plants go by their numbers in the ledger.
    """
    b.output = pyo.Var(range(len(plants)), time.steps, bounds=(0, None))
    b.available = pyo.ConstraintList()
    for (p, t), output in b.output.items():
        plant, name = plants[p], names[p] if names else p
        limit(b.available, output, available[p][t])
        ledger.generate(plant, name, t, output)
        if plant.marginal_cost:
            ledger.account(COST, name, plant.place)[t].append(plant.marginal_cost * output)
        if plant.heat_rate and plant.fuel is not None:
            ledger.account(FUEL, name, plant.fuel)[t].append(plant.heat_rate * output)


class Profiles:
    """The MW that groups of generators get from their profiles, as inputs: a series for each
    group's fixed capacity, and one for a step of each decision. A group scales each member."""

    def __init__(self, sizes: Sizes, groups: Iterable[dict[str, float]]) -> None:
        series: dict[tuple[int, int], dict[str, float]] = {}
        for g, members in enumerate(groups):
            for name, factor in members.items():
                for decision, mw in sizes.terms("generator", [name]).items():
                    if mw:
                        series.setdefault((g, decision), {})[name] = factor * mw
        weights = pd.DataFrame(dict(enumerate(series.values()))).fillna(0.0)
        self.series, self._names, self._weights = list(series), weights.index, weights.to_numpy()

    def values(self, year: OperatingYear) -> np.ndarray:
        return (year.availability(self._names) @ self._weights).T

    def in_model(self, groups: int, time: TimeAxis, series: list, steps: Sequence) -> list[list]:
        """By group and step."""
        coming: list[list] = [[0.0] * len(time.steps)] * groups
        for (g, decision), values in zip(self.series, series, strict=True):
            times = 1 if decision == FIXED else steps[decision]
            coming[g] = [before + mw * times for before, mw in zip(coming[g], values, strict=True)]
        return coming


def mean_output(b: Any, time: TimeAxis, plant: int) -> Any:
    """In MW, to be held below a capacity factor times the plant's capacity."""
    hours = sum(time.weight)
    return pyo.quicksum(time.weight[t] / hours * b.output[plant, t] for t in time.steps)
