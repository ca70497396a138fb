"""Keep Benders' steps small: the cuts are then strong where it matters, and warm starts are fast."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridwright.solve.solver import Solution, Solver


@dataclass
class TrustRegion:
    """A box around the best decision, `radius × widths` each way."""

    master: Solver
    columns: np.ndarray
    widths: np.ndarray
    radius: float = 0.1

    def step(
        self, centre: np.ndarray, cost: float, free: Solution, solve: Callable[[], Solution]
    ) -> Solution:
        """The master's best decision in the box."""
        master, columns = self.master, self.columns
        lower, upper = master.lower[columns], master.upper[columns]
        reach = np.where(master.integer[columns], np.inf, self.radius * self.widths)
        master.set_bounds(
            columns, np.maximum(lower, centre - reach), np.minimum(upper, centre + reach)
        )
        boxed = solve()
        master.set_bounds(columns, lower, upper)
        return boxed if boxed.objective < cost else free

    def adapt(self, promised: float, gained: float) -> None:
        if gained > 0.5 * promised:
            self.radius *= 1.5
        elif gained < -promised:
            self.radius *= 0.7
