"""What may change from one plan of a system to the next: only the master's rows and objective."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.scenarios.risk import cvar


class Risk(NamedTuple):
    """The weight of the CVaR of each stage's yearly operating cost, against its mean."""

    weight: float = 0.0
    confidence: float = 0.95

    def measures(self, costs: Any, probability: Any, stage: Any) -> np.ndarray:
        """From arrays by operating year. By stage: the mean, the CVaR, and their weighted sum."""
        costs, probability, stage = map(np.asarray, (costs, probability, stage))
        masks = [stage == number for number in np.unique(stage)]
        mean = np.array([probability[at] @ costs[at] for at in masks])
        tail = np.array([cvar(costs[at], probability[at], self.confidence) for at in masks])
        return np.array([mean, tail, (1 - self.weight) * mean + self.weight * tail])

    def tail_shares(self, costs: np.ndarray, probability: np.ndarray) -> np.ndarray:
        """How much each scenario counts in the CVaR of `costs`."""
        order, tail = np.argsort(-costs, kind="stable"), 1 - self.confidence
        shares = np.zeros(len(costs))
        shares[order] = np.diff(probability[order].cumsum().clip(max=tail), prepend=0) / tail
        return shares


class FirmNeed(NamedTuple):
    """The firm capacity that a standard of adequacy asks of some zones in one stage."""

    stage: int
    zones: tuple[str, ...]
    mw: float
    useful_mw: dict[str, float]  # by `kind:name`: the most that counts, as more did not help


class Start(NamedTuple):
    """A validated plan, from which the binary formulation starts and which it never makes worse."""

    plan: pd.DataFrame
    commitment: pd.DataFrame  # that operates it
    lower_bound: float  # of the relaxation that it came from
    max_nodes: int | None  # of the search from there


@dataclass(frozen=True)
class Goal:
    firm_mw: list[float] = field(default_factory=list)  # by stage
    firm_needs: tuple[FirmNeed, ...] = ()  # with `firm_mw` for each stage, if only of 0
    firm_penalty: float = 0.0  # for each MW and year that either lacks
    risk: Risk = field(default_factory=Risk)
    barred: frozenset[str] = frozenset()  # generators that may not be built
    held: pd.DataFrame | None = None  # a plan's table to keep to
    near: pd.DataFrame | None = None  # one to start a decomposition from
    start: Start | None = None
