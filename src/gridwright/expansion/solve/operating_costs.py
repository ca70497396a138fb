"""The cost of operating any plan, and the cuts that follow, from workers that hold the LPs."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from gridwright.expansion.model.master import Master
from gridwright.expansion.situations import Situation
from gridwright.expansion.solve.found import Operated
from gridwright.expansion.solve.linked import LinkedOperator, links_picked_periods
from gridwright.expansion.solve.operator import Operator, Solved, Swept
from gridwright.expansion.system import System
from gridwright.solve.cuts import Cuts
from gridwright.solve.settings import SolverSettings
from gridwright.solve.workers import open_workers


@dataclass
class Costed:
    operated: list[Operated]  # by situation of the master
    totals: np.ndarray  # by situation of the study, as `Operated.totals`
    cuts: Cuts  # over all the master's columns
    slopes: sparse.csr_array  # of the yearly costs in `totals`, likewise


@dataclass
class Draws:
    """The study's situations, where each of the master's stands for many fuel draws."""

    situations: list[Situation]
    members: list[list[int]]


def can_share_draws(system: System) -> bool:
    """Cost is concave in fuel prices unless a curve mixes money and fuel. And a draw has nothing of
    its own in the master if its periods are one LP, or share no more than one priced tie."""
    mixed = any(
        unit.fuel and unit.cost_lines[1:] and not unit.curve_in_fuel for unit in system.units
    )
    shares_more = system.carriers or len(system.ties) > 1 or any(t.generator for t in system.ties)
    return not mixed and (links_picked_periods(system) or not shares_more)


class OperatingCosts:
    """It serves any master that has the same system and situations as the first."""

    def __init__(
        self,
        master: Master,
        settings: SolverSettings,
        prices: np.ndarray,
        draws: Draws | None = None,
    ) -> None:
        """`prices` are guesses of the ties', by situation."""
        system, self.draws, periods = master.system, draws, len(master.sharing.periods)
        # A search for a price takes several passes, which pays unless levels need many rounds
        # anyway.
        self.priced = bool(system.ties) and system.ties[0].generator is None
        self.priced &= not (periods > 1 and system.carries_far and system.decisions)
        linked = master.sharing.as_one
        self.priced &= not linked
        self.prices = prices[:, :1].sum(axis=1)
        build = partial(
            LinkedOperator if linked else Operator,
            system,
            master.situations,
            settings,
            self.priced,
            self.prices,
        )
        self.workers = open_workers(
            build, settings, len(master.situations) == 1 or periods >= 16 * settings.threads
        )
        self.never_negative = all(
            self.workers.map("never_negative", [(s,) for s in range(len(master.situations))])
        )

    def solve(
        self, master: Master, values: np.ndarray, tolerance: float, penalty: float | None = None
    ) -> Costed:
        """At these `values` of the master's columns. See `Operator.solve`."""
        if self.draws:
            return self._solve_draws(master, values, tolerance, penalty, self.draws)
        solved: list[Solved] = self._each(master, "solve", values, tolerance, penalty)
        joints = [joint for own in master.joints for joint in own]
        weights = np.array([joint.weight for joint in joints])
        slopes = _over_columns(
            master, joints, np.vstack([own.slopes for own in solved]) * weights[:, None]
        )
        cuts = Cuts.through(
            values, weights * np.concatenate([own.bounds for own in solved]), slopes
        )
        yearly = (
            sparse.kron(sparse.eye_array(len(solved)), np.ones((1, len(master.joints[0])))) @ slopes
        )
        operated = [own.operated for own in solved]
        return Costed(
            operated, np.array([own.totals for own in operated]), cuts, yearly * master.unit
        )

    def at_factors(
        self,
        master: Master,
        values: np.ndarray,
        tolerance: float,
        fuels: list[str],
        factors: dict[int, np.ndarray],
        penalty: float | None = None,
    ) -> list[Swept]:
        """Some of the master's situations, each at its rows of `factors`. See `Operator.sweep`."""
        tasks = [
            (s, master.held(s, values), tolerance, penalty, fuels, own, master.goal.risk)
            for s, own in factors.items()
        ]
        return self.workers.map("sweep", tasks[::-1])[::-1]

    def _each(self, master: Master, method: str, values: np.ndarray, *more: object) -> list:
        tasks = [(s, master.held(s, values), *more) for s in range(len(master.situations))]
        return self.workers.map(method, tasks[::-1])[::-1]  # late stages take longest, so go first

    def _solve_draws(
        self,
        master: Master,
        values: np.ndarray,
        tolerance: float,
        penalty: float | None,
        draws: Draws,
    ) -> Costed:
        """One cut for each group's mean, and one for each stage's CVaR."""
        fuels, order = list(draws.situations[0].drawn), np.argsort(np.concatenate(draws.members))
        factors = {
            g: np.array([[*draws.situations[s].drawn.values()] for s in own])
            for g, own in enumerate(draws.members)
        }
        swept = self.at_factors(master, values, tolerance, fuels, factors, penalty)
        totals, bounds, held = (
            np.concatenate([getattr(own, part) for own in swept])[order]
            for part in ("totals", "bounds", "slopes")
        )
        held[:, len(master.system.decisions) :] = 0  # budgets add up to a constant
        joints = [master.joints[g][0] for g, own in enumerate(draws.members) for _ in own]
        slopes = _over_columns(master, [joints[s] for s in order], held)
        probability, stages = (
            np.array([x.probability for x in draws.situations]),
            len(master.stages),
        )
        mixes = sparse.lil_array((len(draws.members) + stages, len(order)))
        for g, own in enumerate(draws.members):
            mixes[g, own] = probability[own] / probability[own].sum()
        for y in range(stages):
            shares = master.goal.risk.tail_shares(bounds[y::stages], probability[y::stages])
            mixes[len(draws.members) + y, y::stages] = shares
        mixes = sparse.csr_array(mixes) / master.unit
        return Costed(
            [own.operated for own in swept],
            totals,
            Cuts.through(values, mixes @ bounds, mixes @ slopes),
            slopes,
        )


def _over_columns(master: Master, joints: list, by_held: np.ndarray) -> sparse.csr_array:
    """Slopes by held value, as slopes by the master's columns."""
    entries = (by_held * np.array([joint.scales for joint in joints])).ravel()
    parts = (
        entries,
        np.concatenate([joint.columns for joint in joints]),
        np.arange(len(joints) + 1) * by_held.shape[1],
    )
    slopes = sparse.csr_array(parts, (len(joints), len(master.program.cost)))
    slopes.eliminate_zeros()
    return slopes
