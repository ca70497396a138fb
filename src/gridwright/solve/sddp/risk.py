"""How the costs of a step's outcomes are weighed. It is applied at every step, so it is nested."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class MeanCVaR:
    """(1 − weight) × the mean + weight × the mean of the dearest (1 − confidence)."""

    weight: float = 0.0
    confidence: float = 0.95

    def probabilities(self, costs: np.ndarray, chance: np.ndarray) -> np.ndarray:
        """Those under which the mean of `costs` is their measure."""
        if not self.weight:
            return chance
        order, tail = np.argsort(-costs, kind="stable"), np.empty_like(chance)
        reached = np.minimum(chance[order].cumsum() / (1 - self.confidence), 1.0)
        tail[order] = np.diff(reached, prepend=0.0)
        return (1 - self.weight) * chance + self.weight * tail
