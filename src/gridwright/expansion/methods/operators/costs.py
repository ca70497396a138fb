"""The cost of operating any plan, and the cuts that follow, from workers that hold the LPs."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gridwright.expansion.methods.operators.by_period import Operator, Solved, Swept, leading_years
from gridwright.expansion.methods.operators.linked import LinkedOperator
from gridwright.expansion.methods.select import MANY_PERIODS, Method
from gridwright.expansion.methods.solution import Operated
from gridwright.expansion.model.master import Master
from gridwright.operation.year import OperatingYear
from gridwright.solve.decomposition.cuts import Cuts
from gridwright.solve.settings import SolverSettings
from gridwright.solve.workers import Threads, Workers, open_workers


class Costed(NamedTuple):
    operated: list[Operated]  # by year of the master
    totals: np.ndarray  # by year of the study, as `Operated.totals`
    cuts: Cuts  # over all the master's columns
    slopes: sparse.csr_array  # of the yearly costs in `totals`, likewise


class Draws(NamedTuple):
    """The study's years, where each of the master's stands for many fuel draws."""

    years: list[OperatingYear]
    members: list[list[int]]


class OperatingCosts:
    """It serves any master that has the same system and years as the first."""

    def __init__(
        self,
        master: Master,
        method: Method,
        settings: SolverSettings,
        prices: np.ndarray,
        draws: Draws | None = None,
    ) -> None:
        """`prices` are estimates, by year and limit."""
        self.method, self.draws, self.prices = method, draws, prices[:, : method.priced_limits]
        years, kind = master.years, LinkedOperator if method.linked else Operator
        self.probability = np.array([x.probability for x in (draws.years if draws else years)])
        self.stage = np.array([x.stage.number for x in (draws.years if draws else years)])
        build = partial(kind, master.system, years, settings, self.prices)
        by_period = len(years) == 1 or len(master.coupling.periods) >= 16 * settings.threads
        # Few years could not keep Dask's workers busy. They then get periods, and the years stay.
        spread = len(master.coupling.periods) >= max(MANY_PERIODS, len(years)) and not draws
        if spread and settings != settings.without_workers():
            self.workers: Workers = Threads(build, 1, within_tasks=True)
            self._far = self.workers.shop.workers = open_workers(build, settings, False)
        else:
            self._far = self.workers = open_workers(build, settings, by_period)
        self._leading = set() if method.linked else leading_years(years)
        self.never_negative = all(
            self.workers.map("never_negative", [(s,) for s in range(len(years))])
        )

    def close(self) -> None:
        self._far.close()

    def solve(
        self,
        master: Master,
        values: np.ndarray,
        tolerance: float,
        penalties: np.ndarray | None = None,
    ) -> Costed:
        """At these `values` of the master's columns. See `Operator.solve`."""
        if self.draws:
            return self._solve_draws(master, values, tolerance, penalties, self.draws)
        tasks = [
            (s, master.held(s, values), tolerance, penalties) for s in range(len(master.years))
        ]
        solved: list[Solved] = self._map("solve", tasks)
        joints = [joint for year in master.joints for joint in year]
        weights = np.array([joint.weight for joint in joints])
        slopes = _over_columns(
            master, joints, np.vstack([x.slopes for x in solved]) * weights[:, None]
        )
        cuts = Cuts.through(values, weights * np.concatenate([x.bounds for x in solved]), slopes)
        cuts.prices = [prices for x in solved for prices in x.prices]
        by_year = sparse.kron(sparse.eye_array(len(solved)), np.ones((1, len(master.joints[0]))))
        totals = np.array([x.operated.totals for x in solved])
        return Costed([x.operated for x in solved], totals, cuts, by_year @ slopes * master.unit)

    def cuts_for(
        self, master: Master, values: np.ndarray, chosen: np.ndarray, expected: Any = None
    ) -> Cuts:
        """For some of the master's estimates. See `Operator.cuts` for the `expected` slopes, which
        here are by estimate and column."""
        year, period = np.divmod(chosen, master.estimates.shape[1])
        joints = [master.joints[s][p] for s, p in zip(year, period, strict=True)]
        weights = np.array([joint.weight for joint in joints])
        held = np.array([joint.held(values) for joint in joints])
        if expected is not None:
            rows = np.repeat(chosen, held.shape[1]), np.concatenate([x.columns for x in joints])
            expected = expected[rows].reshape(held.shape) / weights[:, None] / joints[0].scales
        tasks = [
            (s, period[at], held[at], None if expected is None else expected[at])
            for s in np.unique(year).tolist()
            for at in [year == s]
        ]
        *parts, prices = zip(*self._map("cuts", tasks), strict=True)
        bounds, slopes = map(np.concatenate, parts)
        slopes = _over_columns(master, joints, slopes * weights[:, None])
        return Cuts(
            chosen, weights * bounds - slopes @ values, slopes, [x for year in prices for x in year]
        )

    def at_factors(
        self,
        master: Master,
        values: np.ndarray,
        tolerance: float,
        fuels: list[str],
        factors: dict[int, np.ndarray],
        penalties: np.ndarray | None = None,
    ) -> list[Swept]:
        """Some of the master's years, each at its rows of `factors`. See `Operator.sweep`."""
        tasks = [
            (s, master.held(s, values), tolerance, penalties, fuels, rows, master.goal.risk)
            for s, rows in factors.items()
        ]
        return self._map("sweep", tasks)

    def _map(self, method: str, tasks: list[Any]) -> list:
        """Late stages take longest, so they go first. The first time, so do the leading years."""
        answers: dict[int, Any] = {}
        for leads in (True, False):
            if wave := [task for task in tasks[::-1] if (task[0] in self._leading) == leads]:
                answers |= zip(
                    (task[0] for task in wave), self.workers.map(method, wave), strict=True
                )
        self._leading = set()
        return [answers[task[0]] for task in tasks]

    def _solve_draws(
        self,
        master: Master,
        values: np.ndarray,
        tolerance: float,
        penalties: np.ndarray | None,
        draws: Draws,
    ) -> Costed:
        """One cut for each group's mean, and one for each stage's CVaR."""
        fuels, order = list(draws.years[0].drawn), np.argsort(np.concatenate(draws.members))
        drawn = np.array([[*year.drawn.values()] for year in draws.years])
        factors = {g: drawn[members] for g, members in enumerate(draws.members)}
        swept = self.at_factors(master, values, tolerance, fuels, factors, penalties)
        totals, bounds, held = (
            np.concatenate([getattr(group, part) for group in swept])[order]
            for part in ("totals", "bounds", "slopes")
        )
        held[:, master.system.held_steps :] = 0  # budgets add up to a constant
        joints = [master.joints[g][0] for g, members in enumerate(draws.members) for _ in members]
        slopes = _over_columns(master, [joints[s] for s in order], held)
        probability = self.probability
        mixes = sparse.lil_array((len(draws.members) + len(master.stages), len(order)))
        for g, members in enumerate(draws.members):
            mixes[g, members] = probability[members] / probability[members].sum()
        for row, stage in enumerate(master.stages, len(draws.members)):
            at = np.flatnonzero(self.stage == stage.number)
            mixes[row, at] = master.goal.risk.tail_shares(bounds[at], probability[at])
        mixes = sparse.csr_array(mixes) / master.unit
        cuts = Cuts.through(values, mixes @ bounds, mixes @ slopes)
        return Costed([group.operated for group in swept], totals, cuts, slopes)


def _over_columns(master: Master, joints: list, by_held: np.ndarray) -> sparse.csr_array:
    """Slopes by held value, as slopes by the master's columns."""
    entries = (by_held * np.array([joint.scales for joint in joints])).ravel()
    columns = np.concatenate([joint.columns for joint in joints])
    starts = np.arange(len(joints) + 1) * by_held.shape[1]
    slopes = sparse.csr_array((entries, columns, starts), (len(joints), len(master.program.cost)))
    slopes.eliminate_zeros()
    return slopes
