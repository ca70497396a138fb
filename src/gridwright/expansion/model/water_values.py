"""The prices of water and of the limits under which known ways to run each period cost most.

It is the dual of mixing those ways so that the dams hold and the limits are met (Dantzig and Wolfe
1960). Its duals are the mix. Indices: period `p`, dam `c`, limit `i`.
"""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from gridwright.solve.backends import open_solver
from gridwright.solve.lp.program import compile_model
from gridwright.solve.settings import SolverSettings

UNIT = 1e4  # MWh or tonnes, and money, in the model


class Prices(NamedTuple):
    water: np.ndarray  # by period and dam
    limits: np.ndarray


class Ways(NamedTuple):
    """One way to run each period. The last three are MWh by period and dam."""

    cost: np.ndarray
    surplus: np.ndarray  # by period and limit, over an even share of what is owed
    gain: np.ndarray
    depth: np.ndarray  # how far the level falls below its start
    crest: np.ndarray  # how far it rises above its end


class Mix(NamedTuple):
    cost: float  # of one pass of every period, with what is paid for missing anything
    prices: Prices
    shares: np.ndarray  # by way and period


def bound_at(prices: Prices, ways: Ways, size_mwh: np.ndarray) -> float:
    """If the ways are the cheapest at those prices, no operation costs less (Lagrange)."""
    rises = (prices.water - np.roll(prices.water, 1, axis=0)).clip(min=0).sum(axis=0)
    earned = (prices.water * ways.gain).sum() + ways.surplus.sum(axis=0) @ prices.limits
    return float(ways.cost.sum() - earned - size_mwh @ rises)


class Mixer:
    def __init__(
        self, periods: int, size_mwh: np.ndarray, limits: int, settings: SolverSettings
    ) -> None:
        """Water gets dearer only where a dam is full, and cheaper only where it is empty."""
        m, index = pyo.ConcreteModel(), (range(periods), range(len(size_mwh)))
        m.water, m.full, m.empty = (pyo.Var(*index, bounds=(0, None)) for _ in range(3))
        m.limit, m.least = pyo.Var(range(limits)), pyo.Var(index[0])

        def carried(_: Any, p: int, c: int) -> Any:
            before = (p - 1) % periods
            return m.water[p, c] - m.water[before, c] == m.full[before, c] - m.empty[p, c]

        m.carried = pyo.Constraint(*index, rule=carried)
        held = sum(size_mwh[c] / UNIT * price for (_, c), price in m.full.items())
        m.objective = pyo.Objective(expr=held - sum(m.least.values()))
        program = compile_model(m)
        self._solver, self._rows = open_solver(program, settings), list[np.ndarray]()
        self._water, self._ties = program.columns(m.water), program.columns(m.limit)
        by_period = (
            program.columns(v).reshape(periods, -1) for v in (m.least, m.water, m.empty, m.full)
        )
        self._columns = np.hstack([*by_period, np.tile(self._ties, (periods, 1))])

    def learn(self, ways: Ways) -> None:
        """least ≤ cost − water × gain + empty × depth + full × crest − limit × surplus."""
        entries = np.c_[UNIT + 0 * ways.cost, ways.gain, -ways.depth, -ways.crest, ways.surplus]
        starts = np.arange(0, entries.size + 1, entries.shape[1])
        matrix = sparse.csr_array(
            (entries.ravel() / UNIT, self._columns.ravel(), starts),
            (len(entries), len(self._solver.cost)),
        )
        self._rows.append(self._solver.add_rows(matrix, -np.inf, ways.cost / UNIT))

    def within(self, low: Prices, high: Prices) -> Mix:
        """What is missed can be bought at `high`, and what is left over sold at `low`."""
        self._solver.set_bounds(self._water, low.water, high.water)
        self._solver.set_bounds(self._ties, low.limits, high.limits)
        found = self._solver.solve(time_limit_s=np.inf).require("the value of water")
        prices = Prices(
            found.values[self._water].reshape(low.water.shape), found.values[self._ties]
        )
        shares = np.abs(found.duals[np.array(self._rows)])
        return Mix(-found.objective * UNIT, prices, shares / shares.sum(axis=0))
