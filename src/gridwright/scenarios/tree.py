"""The scenario tree: stages in time, and the nodes at which their capacity is decided."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Stage:
    """Years count from 0."""

    number: int  # from 1
    first_year: int
    years: int
    year: int  # whose demand, fuel prices and fleet stand for all of them
    discount: float  # of 1 paid in its first year
    present_worth: float  # of 1 paid in each of its years, (1b)
    demand_factor: pd.Series  # by zone
    peak_mw: float  # over the full series
    carbon_tax: float


@dataclass(frozen=True)
class Node:
    """One stage on one branch. The scenarios that pass through it share its decisions."""

    name: str
    stage: Stage = field(compare=False)
    parent: "Node | None" = field(compare=False)
    probability: float = field(default=1.0, compare=False)

    @property
    def path(self) -> list["Node"]:
        """From the root to here."""
        return [*self.parent.path, self] if self.parent else [self]
