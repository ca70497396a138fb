"""A plan, or its operation, as any method hands it back."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridwright.expansion.model.coupling import Levels
from gridwright.expansion.model.master import Master
from gridwright.expansion.model.subproblem import Readings
from gridwright.operation.ledger import EMISSIONS, RESERVE_SHORTFALL, UNSERVED
from gridwright.solve.status import Status

FIGURES = ["operating_cost", "unserved_mwh", "reserve_shortfall_mwh", "emissions_t"]


@dataclass
class Operated:
    """One operating year under a plan. Lists are by period, and for one pass of it."""

    totals: np.ndarray  # for a year: `FIGURES`, the use of each annual limit, then each one's price
    period_costs: np.ndarray  # without what is paid for missing a priced limit
    readings: list[Readings]
    levels: Levels | None = None  # where it chose them, and not the master
    # By period: its probes' reduced costs in the whole problem, in the money of that year.
    prices: list[np.ndarray] | None = None

    @classmethod
    def of(
        cls,
        cost: float,
        costs: np.ndarray,
        readings: list[Readings],
        weight: np.ndarray,
        *prices: float,
    ) -> "Operated":
        """`prices` are those of the first limits, where it found any."""
        quantities = UNSERVED, RESERVE_SHORTFALL, EMISSIONS
        sums = weight @ [
            [*(r.total[quantity] for quantity in quantities), *r.use] for r in readings
        ]
        return cls(
            np.r_[cost, sums, prices, np.zeros(len(readings[0].use) - len(prices))], costs, readings
        )

    @property
    def cost(self) -> float:
        return float(self.totals[0])


def split_totals(totals: np.ndarray) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """Rows of `Operated.totals` as their figures, use and prices."""
    use, prices = np.hsplit(totals[:, len(FIGURES) :], 2)
    return pd.DataFrame(totals[:, : len(FIGURES)], columns=FIGURES), use, prices


class Operation(NamedTuple):
    """A year of a system that has nothing left to build."""

    status: Status
    operated: Operated
    lower_bound: float
    limit_prices: np.ndarray


@dataclass
class PlanSolution:
    status: Status
    master: Master
    values: np.ndarray  # of the master's columns
    operated: list[Operated]  # by year of the master
    totals: np.ndarray  # by year of the study, as `Operated.totals`
    limit_prices: np.ndarray  # by year of the master, and limit
    lower_bound: float
    history: list[dict[str, float]] = field(default_factory=list)
    commitment: pd.DataFrame | None = None  # from the binary formulation
    duals: np.ndarray = field(default_factory=lambda: np.empty(0))  # of the master's rows
