"""What each part of the system adds to the constraints and the cost that they all share."""

from collections import defaultdict
from typing import Any

ByStep = dict[int, list[Any]]


class Ledger:
    """Lists of Pyomo terms by step. A place is a zone or a bus."""

    def __init__(self) -> None:
        self.supply: dict[Any, ByStep] = defaultdict(_by_step)  # MW, by place
        self.firm: dict[Any, ByStep] = defaultdict(_by_step)  # MW that count as reserve, by place
        self.emissions: dict[Any, ByStep] = defaultdict(_by_step)  # t, by place
        self.fuel: dict[Any, ByStep] = defaultdict(_by_step)  # units burnt, by fuel
        self.cost, self.renewable, self.other_generation = _by_step(), _by_step(), _by_step()

    def generate(self, plant: Any, t: int, *mw: Any) -> None:
        """`plant` has a `place`, is `renewable` or not, and emits `co2_t_per_mwh`."""
        self.supply[plant.place][t] += mw
        (self.renewable if plant.renewable else self.other_generation)[t] += mw
        if plant.co2_t_per_mwh:
            self.emissions[plant.place][t] += (plant.co2_t_per_mwh * term for term in mw)


def _by_step() -> ByStep:
    return defaultdict(list)


def limit(rows: Any, variable: Any, most: Any) -> None:
    """variable ≤ most: a bound if that is a number, else a row."""
    if isinstance(most, int | float):
        variable.setub(most)
    else:
        rows.add(variable - most <= 0)
