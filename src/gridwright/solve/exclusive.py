"""Pairs of columns of which only one may be above zero, held to that only where it is broken."""

import numpy as np
from scipy import sparse

from gridwright.solve.solver import Solver

BOTH_ABOVE = 1e-5


class Exclusive:
    """`pairs` has a row of two columns for each pair, and `most` a finite limit for each column.

    `switches` has a spare column from 0 to 1 for each pair. It turns binary, and gets its two
    rows, only when the pair is enforced: most pairs never need it.
    """

    def __init__(self, pairs: np.ndarray, most: np.ndarray, switches: np.ndarray) -> None:
        self.pairs, self.most, self.switches = pairs.reshape(-1, 2), most.reshape(-1, 2), switches
        self.enforced = np.zeros(len(self.pairs), dtype=bool)

    def broken(self, values: np.ndarray) -> np.ndarray:
        """The numbers of the pairs with both columns above zero."""
        return np.flatnonzero(values[self.pairs].min(axis=1) > BOTH_ABOVE)

    def lesser(self, values: np.ndarray, which: np.ndarray) -> np.ndarray:
        """Of each of these pairs, the column with the smaller value."""
        return self.pairs[which, values[self.pairs[which]].argmin(axis=1)]

    def enforce(self, solver: Solver, which: np.ndarray) -> np.ndarray:
        """first ≤ most × switch, and second ≤ most × (1 − switch). Gives the new binary columns."""
        which = which[~self.enforced[which]]
        self.enforced[which] = True
        rows, switches = np.arange(len(which)), self.switches[which]
        for side, sign in ((0, -1), (1, 1)):
            most = self.most[which, side]
            entries = np.r_[np.ones(len(which)), sign * most]
            places = np.r_[rows, rows], np.r_[self.pairs[which, side], switches]
            matrix = sparse.csr_array((entries, places), (len(which), len(solver.cost)))
            solver.add_rows(matrix, -np.inf, side * most)
        solver.set_integer(switches, True)
        return switches
