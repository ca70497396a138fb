"""The cost of operating any plan, from one warm LP for each period of each situation."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from gridwright.expansion.model.master import Master
from gridwright.expansion.solve.found import Operated
from gridwright.expansion.solve.pieces import Pieces
from gridwright.solve.cuts import Cuts
from gridwright.solve.parallel import parallel_map
from gridwright.solve.priced_row import PriceSearch
from gridwright.solve.settings import SolverSettings
from gridwright.solve.subproblem import Answer, Priced, Subproblem

KEPT_SIZE = 700_000  # rows and columns of all the LPs that stay in a solver: about 600 MB


class OperatingCosts:
    """With `priced`, the first tie is shared among the periods by a search for its price, and the
    master's budgets count only for their sum. `prices` are guesses of it, by situation."""

    def __init__(
        self, master: Master, settings: SolverSettings, priced: bool, prices: np.ndarray
    ) -> None:
        system, self.master, self.threads = master.system, master, settings.threads
        self.priced, self.prices = priced, prices.copy()
        self.pieces, self.weight = Pieces(system), master.sharing.weight
        self.periods = [system.during(hours) for hours in master.sharing.periods]
        self.blanks = [self.pieces.template(part).blank for part in self.periods]
        alone, size = settings.model_copy(update={"threads": 1}), 0
        self._net_loads: dict[int, dict[int, np.ndarray]] = {}
        self.joints, self.subproblems = [], []
        for s, situation in enumerate(master.situations):
            self.joints.append([master.joint(s, p) for p in range(len(self.periods))])
            self.subproblems.append(own := list[Subproblem]())
            for part, blank in zip(self.periods, self.blanks, strict=True):
                size += sum(blank.matrix.shape)
                own.append(
                    Subproblem(
                        partial(self.pieces.instance, part, situation), alone, size <= KEPT_SIZE
                    )
                )

    def solve(
        self, values: np.ndarray, tolerance: float, penalty: float | None = None
    ) -> tuple[list[Operated], Cuts]:
        """At these `values` of the master's columns: operation that can be run, and cuts over those
        columns, whose sum is within `tolerance` of its cost in each situation.

        With a `penalty` on missing the priced tie that is below the true one, the cuts still hold.
        """
        count = len(self.subproblems)
        inner = self.threads if count == 1 or len(self.periods) >= 4 * self.threads else 1
        work = partial(self._solve, values, tolerance, penalty, inner)
        # Late stages take longest, so they go first.
        solved = parallel_map(work, reversed(range(count)), 1 if inner > 1 else self.threads)[::-1]
        joints = [joint for own in self.joints for joint in own]
        answers = [answer for _, own in solved for answer in own]
        entries = [j.weight * j.scales * a.slopes for j, a in zip(joints, answers, strict=True)]
        starts = np.cumsum([0, *map(len, entries)])
        parts = np.concatenate(entries), np.concatenate([j.columns for j in joints]), starts
        slopes = sparse.csr_array(parts, (len(joints), len(values)))
        bounds = np.array([j.weight * a.bound for j, a in zip(joints, answers, strict=True)])
        return [operated for operated, _ in solved], Cuts.through(values, bounds, slopes)

    def _solve(
        self, values: np.ndarray, tolerance: float, penalty: float | None, threads: int, s: int
    ) -> tuple[Operated, list[Answer]]:
        own, name = self.subproblems[s], f"stage {self.master.situations[s].stage.number}"

        def solve_period(price: float, p: int) -> Answer:
            blank, priced = self.blanks[p], None
            if self.priced:
                priced = Priced(
                    blank.rows(blank.model.budget)[0], blank.columns(blank.model.missed)[0], price
                )
            if own[p].basis is None:
                own[p].basis = self._nearest_basis(s, p)
            return own[p].solve(self.joints[s][p].held(values), name, priced)

        search = PriceSearch(
            lambda price, some: parallel_map(partial(solve_period, price), some, threads),
            self.weight,
        )
        if self.priced:
            true = self.master.system.ties[0].penalty
            settled = search.run(self.prices[s], true / 50, penalty or true, tolerance)
        else:
            settled = search.unpriced()
        mix, self.prices[s] = settled.mix, settled.next_price
        costs = sum(share * np.array([a.cost for a in trial.answers]) for share, trial in mix)
        readings = [
            self.pieces.readings(
                np.sum([share * trial.answers[p].readings for share, trial in mix], axis=0),
                part.hours,
            )
            for p, part in enumerate(self.periods)
        ]
        return Operated(settled.cost, np.asarray(costs), readings), settled.proof.answers

    def _nearest_basis(self, s: int, p: int) -> Any:
        """Of the solved period whose net load is most like this one's: a better start than none."""
        situation, own = self.master.situations[s], self.subproblems[s]
        net_load = self._net_loads.setdefault(s, {})
        net_load[p] = self.pieces.inputs.net_load(situation, self.periods[p].hours.index)
        alike = [
            q
            for q in list(net_load)
            if self.blanks[q] is self.blanks[p] and own[q].basis is not None
        ]
        if not alike:
            return None
        distance = np.abs(np.array([net_load[q] for q in alike]) - net_load[p]).sum(axis=1)
        return own[alike[distance.argmin()]].basis

    def never_negative(self) -> bool:
        """Whether no term of any period's cost can be negative."""
        situations = self.master.situations
        return all(
            (self.pieces.instance(self.periods[0], x).program.cost >= 0).all() for x in situations
        )
