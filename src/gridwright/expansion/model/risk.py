"""The weight of bad years: CVaR of each stage's yearly operating cost."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from gridwright.expansion.situations import Situation
from gridwright.scenarios.risk import cvar

MOST_WEIGHT = 0.999  # with no weight on the mean, nothing would have the other futures run well


class Risk(NamedTuple):
    weight: float = 0.0
    confidence: float = 0.95

    def measures(self, costs: np.ndarray, probability: np.ndarray) -> np.ndarray:
        """Of `costs` by future and stage: by stage, the mean, the CVaR, and their weighted sum."""
        mean = probability @ costs
        tail = np.array([cvar(own, probability, self.confidence) for own in costs.T])
        return np.array([mean, tail, (1 - self.weight) * mean + self.weight * tail])

    def tail_shares(self, costs: np.ndarray, probability: np.ndarray) -> np.ndarray:
        """How much each future counts in the CVaR of `costs`."""
        order, tail = np.argsort(-costs, kind="stable"), 1 - self.confidence
        shares = np.zeros(len(costs))
        shares[order] = np.diff(probability[order].cumsum().clip(max=tail), prepend=0) / tail
        return shares


def add_risk(m: Any, situations: list[Situation], confidence: float) -> None:
    """cvar ≥ threshold + E[yearly cost beyond the threshold] / (1 − confidence), in each stage.

    Where a situation stands for many draws, cuts raise `cvar` above that.
    """
    numbers, stages = range(len(situations)), dict.fromkeys(x.stage.number for x in situations)
    m.yearly, m.excess = pyo.Var(numbers), pyo.Var(numbers, bounds=(0, None))
    m.threshold, m.cvar, m.risk = pyo.Var(list(stages)), pyo.Var(list(stages)), pyo.ConstraintList()
    for s, x in enumerate(situations):
        m.risk.add(m.yearly[s] == sum(m.estimate[s, :]))
        m.risk.add(m.excess[s] >= m.yearly[s] - m.threshold[x.stage.number])
    for y in stages:
        beyond = sum(
            x.probability * m.excess[s] for s, x in enumerate(situations) if x.stage.number == y
        )
        m.risk.add(m.cvar[y] >= m.threshold[y] + beyond / (1 - confidence))
