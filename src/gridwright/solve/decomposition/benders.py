"""The Benders loop: minimise over a decision whose costs are convex, and known by their cuts."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridwright.solve.decomposition.cuts import Evaluate, Evaluation, Journal
from gridwright.solve.decomposition.stabilise import Round, Stabiliser
from gridwright.solve.lp.integrality import solve_exactly_integer
from gridwright.solve.lp.solver import Solution, Solver
from gridwright.solve.status import Status, progress_line, relative_gap

log = logging.getLogger(__name__)

SMALLEST_GAP = 1e-8  # below this, the solver's tolerances decide
NOISE = 1e-9
PROGRESS_EVERY_S = 2.0

# The true objective of an evaluated decision, or infinity if it is not an acceptable answer.
Price = Callable[[Evaluation], float]


@dataclass
class Outcome:
    status: Status
    best: Evaluation | None
    objective: float
    bound: float
    history: list[dict[str, float]]  # round, upper_bound, lower_bound, seconds

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


class Benders:
    """A master problem and its cuts.

    `decision` and `estimates` are columns of the master. Cuts and evaluations are kept from one
    `run` to the next, so the master's objective, limits or integrality may change in between.
    """

    def __init__(
        self,
        master: Solver,
        decision: np.ndarray,
        estimates: np.ndarray,
        evaluate: Evaluate,
        journal: Journal | None = None,
    ) -> None:
        self.master, self.decision, self.estimates = master, decision, estimates
        self.evaluate, self.journal = evaluate, journal
        self.evaluations: list[Evaluation] = []
        self.learnt: list[Evaluation] = []  # those too whose costs are forgotten
        self.rounds, self._first_cut = 0, len(master.row_lower)
        self._bounded = np.empty(0, int)  # by cut: the number of its estimate
        self.open_gap = math.inf  # relative, as of the last master solve
        self.bound = -math.inf  # likewise
        self.complete_s = 0.0  # what the last complete evaluation took
        for evaluation in journal.recall() if journal else []:
            self.learn(evaluation)

    def visit(self, point: np.ndarray, evaluate: Evaluate | None = None) -> Evaluation:
        """Evaluate a decision, unless that was done before, and give the master its cuts."""
        evaluation = self._known(point)
        if evaluation is None:
            began = time.perf_counter()
            evaluation = (evaluate or self.evaluate)(point)
            if evaluation.is_complete:
                self.complete_s = time.perf_counter() - began
            if self.journal:
                self.journal.record(self.rounds, evaluation)
            self.learn(evaluation)
        return evaluation

    def estimates_at(self, point: np.ndarray) -> np.ndarray:
        """The least that the cuts allow."""
        master, values = self.master, np.zeros(len(self.master.cost))
        values[self.decision], least = point, master.lower[self.estimates]
        needed = (master.row_lower - master.matrix @ values)[self._first_cut :]
        np.maximum.at(least, self._bounded, needed)
        return least

    def mean_prices(self, duals: np.ndarray) -> list[np.ndarray] | None:
        """By estimate: the prices of its cuts, times their multipliers in the master's `duals`.

        They are duals of the whole problem, to within the gap. None unless all cuts have prices.
        """
        prices = [x for evaluation in self.learnt for x in evaluation.cuts.prices]
        if not len(duals) or len(prices) < len(self._bounded):
            return None
        any_of = dict(zip(self._bounded.tolist(), prices, strict=True))
        sums = [np.zeros(len(any_of[number])) for number in range(len(self.estimates))]
        multipliers = duals[self._first_cut :]
        for cut in np.flatnonzero(multipliers):
            sums[self._bounded[cut]] += multipliers[cut] * prices[cut]
        return sums

    def forget_costs(self) -> None:
        """Keep the cuts, but take no decision as evaluated."""
        self.evaluations.clear()

    def run(
        self,
        price: Price,
        gap: float,
        time_limit_s: float,
        name: str,
        *,
        stabiliser: Stabiliser | None = None,
        bound: float = -math.inf,
        unit: float = 1.0,
        must_answer: bool = True,
        evaluate: Evaluate | None = None,
    ) -> Outcome:
        """Add cuts until the best evaluated decision is within `gap` of a true lower bound.

        Visit one decision first if the estimates have no lower limit. `bound` is one already
        known. `unit` is the money in one unit of the master's objective, for log and history.
        With `must_answer`, the time limit waits for a first acceptable decision.
        `evaluate` takes the place of the usual one, and may leave its work incomplete.
        """
        began, gap = time.perf_counter(), max(gap, SMALLEST_GAP)
        best = min(self.evaluations, key=price, default=None)
        upper, stabiliser = math.inf if best is None else price(best), stabiliser or Stabiliser()
        history: list[dict[str, float]] = []
        status: Status = "optimal"
        logged = 0.0

        def deadline() -> float:
            """For starting an evaluation, so that it ends in time."""
            waiting = must_answer and upper == math.inf
            return math.inf if waiting else began + time_limit_s - self.complete_s

        def solve_master(to_gap: float) -> Solution:
            left = deadline() - time.perf_counter()
            return solve_exactly_integer(self.master, to_gap, max(left, 1.0))

        while relative_gap(upper, bound) > gap:
            centre = best.point if best is not None and upper < math.inf else None
            now = Round(centre, upper, bound, gap, solve_master, deadline())
            free = stabiliser.relax(now)
            if not free.found:
                status = free.status
                break
            self.bound = now.lower = bound = max(bound, free.bound)
            self.open_gap = relative_gap(upper, bound)
            if self.open_gap > gap:
                proposed = self.tidy(free.values[self.decision])
                in_time = time.perf_counter() < deadline()
                step = self.tidy(stabiliser.step(now, proposed)) if in_time else proposed
                if time.perf_counter() >= deadline():
                    status = "time_limit"
                    break
                point = next((p for p in (step, proposed) if self._known(p) is None), None)
                if point is None:
                    break  # no cut is left to add: what gap remains is the solver's tolerance
                evaluation = self.visit(point, evaluate)
                if evaluation.is_complete and price(evaluation) < upper:
                    best, upper = evaluation, price(evaluation)
            seconds = time.perf_counter() - began
            history.append(
                {
                    "round": self.rounds,
                    "upper_bound": upper * unit,
                    "lower_bound": min(bound, upper) * unit,
                    "seconds": seconds,
                }
            )
            if seconds - logged >= PROGRESS_EVERY_S or relative_gap(upper, bound) <= gap:
                logged, what = seconds, f"{name}, round {self.rounds}"
                what += ", estimated" if stabiliser.guess < upper else ""
                cost = min(stabiliser.guess, upper)
                log.info(progress_line(what, cost * unit, bound * unit, seconds))
        return Outcome(
            status, best if upper < math.inf else None, upper, min(bound, upper), history
        )

    def tidy(self, point: np.ndarray) -> np.ndarray:
        master, columns = self.master, self.decision
        point = np.clip(point, master.lower[columns], master.upper[columns])
        return np.where(master.integer[columns], point.round(), point)

    def _known(self, point: np.ndarray) -> Evaluation | None:
        same = (e for e in self.evaluations if np.allclose(e.point, point, rtol=1e-10, atol=1e-10))
        return next(same, None)

    def learn(self, evaluation: Evaluation) -> None:
        """Give the master an evaluation's cuts."""
        self.evaluations += [evaluation] * evaluation.is_complete
        self.learnt.append(evaluation)
        self.rounds += 1
        cuts = evaluation.cuts
        slopes, count = sparse.coo_array(cuts.slopes, copy=True), len(cuts.which)
        # Rounding noise would only make the master denser. Without it a cut still meets its point.
        constant = cuts.constant + slopes @ evaluation.point
        slopes.data[np.abs(slopes.data) <= NOISE] = 0
        slopes.eliminate_zeros()
        constant -= slopes @ evaluation.point
        rows = np.concatenate([slopes.row, np.arange(count)])
        columns = np.concatenate([self.decision[slopes.col], self.estimates[cuts.which]])
        entries = np.concatenate([-slopes.data, np.ones(count)])
        matrix = sparse.csr_array((entries, (rows, columns)), (count, len(self.master.cost)))
        self.master.add_rows(matrix, constant, np.inf)
        self._bounded = np.r_[self._bounded, cuts.which]
