"""A plan as any method hands it back."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridwright.expansion.model.master import Master
from gridwright.expansion.model.sharing import Levels
from gridwright.expansion.solve.pieces import Readings
from gridwright.solve.solver import Status

TOTALS = ["operating_cost", "unserved_mwh", "reserve_shortfall_mwh", "emissions_t", "tie_price"]


@dataclass
class Operated:
    """One situation under a plan. Lists are by period, and for one pass of it."""

    totals: np.ndarray  # for a year: `TOTALS`, then what is achieved towards each tie
    period_costs: np.ndarray  # without what is paid for missing a priced tie
    readings: list[Readings]
    levels: Levels | None = None  # where it chose them, and not the master

    @classmethod
    def of(
        cls,
        cost: float,
        period_costs: np.ndarray,
        readings: list[Readings],
        weight: np.ndarray,
        price: float = 0.0,
    ) -> "Operated":
        sums = weight @ [
            [r.unserved_mw.sum(), r.reserve_shortfall_mw.sum(), r.emissions_t, *r.achieved]
            for r in readings
        ]
        return cls(np.r_[cost, sums[:3], price, sums[3:]], period_costs, readings)

    @property
    def cost(self) -> float:
        return float(self.totals[0])


class Operation(NamedTuple):
    """A year of a system that has nothing left to build."""

    status: Status
    operated: Operated
    lower_bound: float
    tie_prices: np.ndarray


@dataclass
class Found:
    status: Status
    master: Master
    values: np.ndarray  # of the master's columns
    operated: list[Operated]  # by situation of the master
    totals: np.ndarray  # by situation of the study, as `Operated.totals`
    tie_prices: np.ndarray  # by situation of the master, and tie
    lower_bound: float
    history: list[dict[str, float]] = field(default_factory=list)
    commitment: pd.DataFrame | None = None  # whole commitments, from the binary formulation
