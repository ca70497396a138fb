"""A plan as any method hands it back."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridwright.expansion.model.master import Master
from gridwright.expansion.solve.pieces import Readings
from gridwright.solve.solver import Status


@dataclass
class Operated:
    """One situation under a plan. Lists are by period, and for one pass of it."""

    cost: float  # for a year
    period_costs: np.ndarray  # without what is paid for missing a priced tie
    readings: list[Readings]


@dataclass
class Found:
    status: Status
    master: Master
    values: np.ndarray  # of the master's columns
    operated: list[Operated]  # by situation
    tie_prices: np.ndarray  # by situation and tie
    lower_bound: float
    history: list[dict[str, float]] = field(default_factory=list)
    commitment: pd.DataFrame | None = None  # whole commitments, from the binary formulation
