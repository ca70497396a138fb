"""The steps that a model operates: what each stands for, and which comes before which."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo


class TimeAxis:
    """Steps count from 0. Those with the same `period` follow one another, `step_h` apart.

    With no `period` each step stands alone, as load blocks do. A period is a cycle, unless it has
    `free_ends`: nothing is then known of what came before it, or of what follows.
    """

    def __init__(
        self, weight: Any, period: Any = None, free_ends: bool = False, step_h: float = 1.0
    ) -> None:
        self.weight: list[float] = np.asarray(weight, dtype=float).tolist()
        self.steps, self.free_ends, self.step_h = range(len(self.weight)), free_ends, step_h
        labels = self.steps if period is None else period
        _, first, which, size = np.unique(labels, True, True, True)
        self._first, self.period_length = first[which], size[which].tolist()
        self.place_in_period: list[int] = (self.steps - self._first).tolist()
        self.periods = [range(a, a + n) for a, n in sorted(zip(first, size, strict=True))]
        self._earlier: dict[int, list[int]] = {}

    def earlier(self, steps: int) -> list[int]:
        """For each step, the one `steps` before it, going round its period."""
        if steps not in self._earlier:
            moved = (self.steps - self._first - steps) % self.period_length
            self._earlier[steps] = (self._first + moved).tolist()
        return self._earlier[steps]

    def reaches(self, t: int, steps: int) -> bool:
        """Whether there is a step `steps` before `t`."""
        return not self.free_ends or 0 <= self.place_in_period[t] - steps < self.period_length[t]

    def pairs(self) -> list[tuple[int, int]]:
        """Each step that follows another, with that one."""
        return [(t, before) for t, before in enumerate(self.earlier(1)) if self.reaches(t, 1)]

    def total(self, terms: Mapping[int, list[Any]]) -> Any:
        """The weighted sum of terms that are listed by step."""
        return pyo.quicksum(self.weight[t] * pyo.quicksum(parts) for t, parts in terms.items())
