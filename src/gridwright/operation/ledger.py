"""What each part of the system adds to the constraints and the cost that they all share."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Ledger:
    """Lists of Pyomo terms. `supply` and `firm` are by zone and hour, the others by hour."""

    supply: dict[tuple[str, int], list[Any]] = field(default_factory=lambda: defaultdict(list))
    firm: dict[tuple[str, int], list[Any]] = field(default_factory=lambda: defaultdict(list))
    cost: dict[int, list[Any]] = field(default_factory=lambda: defaultdict(list))
    renewable: dict[int, list[Any]] = field(default_factory=lambda: defaultdict(list))
    other_generation: dict[int, list[Any]] = field(default_factory=lambda: defaultdict(list))

    def generate(self, zone: str, hour: int, renewable: bool, *terms: Any) -> None:
        self.supply[zone, hour] += terms
        (self.renewable if renewable else self.other_generation)[hour] += terms


def limit(rows: Any, variable: Any, most: Any) -> None:
    """variable ≤ most: a bound if that is a number, else a row."""
    if isinstance(most, int | float):
        variable.setub(most)
    else:
        rows.add(variable <= most)
