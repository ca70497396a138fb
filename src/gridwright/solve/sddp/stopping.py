"""When a policy is good enough."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

STANDARD_ERRORS = 1.96  # either side, for 95%
LEAST_ROUNDS, LATEST_SHARE = 4, 0.25  # over which a bound must have stalled


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, costs: np.ndarray) -> "Estimate":
        mean, reach = costs.mean(), STANDARD_ERRORS * costs.std(ddof=1) / math.sqrt(len(costs))
        return cls(float(mean), float(mean - reach), float(mean + reach))


class StoppingRule(Protocol):
    def __call__(self, bounds: Sequence[float], simulate: Callable[[], Estimate]) -> bool:
        """From the bound after each round. `simulate` takes far longer than a round."""


@dataclass(frozen=True)
class Stalled:
    """The bound has risen by less than `tolerance` of itself in the last quarter of the rounds."""

    tolerance: float

    def __call__(self, bounds: Sequence[float], simulate: Callable[[], Estimate]) -> bool:
        back = max(LEAST_ROUNDS, int(LATEST_SHARE * len(bounds)))
        return len(bounds) > back and bounds[-1] - bounds[-1 - back] <= self.slack(bounds[-1])

    def slack(self, bound: float) -> float:
        return max(self.tolerance, 1e-8) * max(abs(bound), 1.0)


class StalledWithinInterval:
    """It has also reached the interval of the simulated cost. Not for a risk-averse policy, whose
    bound is on something else than the mean."""

    def __init__(self, tolerance: float) -> None:
        self._stalled, self._due = Stalled(tolerance), 0.0

    def __call__(self, bounds: Sequence[float], simulate: Callable[[], Estimate]) -> bool:
        if len(bounds) < self._due or not self._stalled(bounds, simulate):
            return False
        self._due = len(bounds) * (1 + 2 * LATEST_SHARE)
        return bounds[-1] >= simulate().low - self._stalled.slack(bounds[-1])
