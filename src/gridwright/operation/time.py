"""The steps that a model operates: what each stands for, and which comes before which."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo


class TimeAxis:
    """Steps count from 0. Those with the same `period` follow one another, and form a cycle.

    With no `period` each step stands alone, as load blocks do.
    """

    def __init__(self, weight: Any, period: Any = None) -> None:
        self.weight: list[float] = np.asarray(weight, dtype=float).tolist()
        self.steps = range(len(self.weight))
        labels = self.steps if period is None else period
        _, first, which, size = np.unique(labels, True, True, True)
        self._first, self.period_length = first[which], size[which].tolist()
        self._earlier: dict[int, list[int]] = {}

    def earlier(self, steps: int) -> list[int]:
        """For each step, the one `steps` before it in its period."""
        if steps not in self._earlier:
            moved = (self.steps - self._first - steps) % self.period_length
            self._earlier[steps] = (self._first + moved).tolist()
        return self._earlier[steps]

    def total(self, terms: Mapping[int, list[Any]]) -> Any:
        """The weighted sum of terms that are listed by step."""
        return pyo.quicksum(self.weight[t] * pyo.quicksum(own) for t, own in terms.items())
