"""Solve LPs that one row ties together, with that row replaced by a price.

A row that holds most of the variables makes every simplex step several times slower while it
binds. Without it the LPs are small and sparse, and a few quick solves find the row's price.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridwright.solve.decomposition.subproblem import Answer

BATCHES, LEAST_BATCH = 16, 4  # of LPs, for a pass that may stop early
SAMPLE_FROM = 80  # LPs; with more, about half this many are asked for the price first


@dataclass
class Trial:
    """An answer from each LP, and their weighted sums."""

    price: float
    answers: list[Answer]
    cost: float
    surplus: float

    @property
    def bound(self) -> float:
        """No solution that keeps the row, or pays for missing it, costs less (Lagrange)."""
        return self.cost - self.price * self.surplus


@dataclass
class Settled:
    cost: float  # that can be reached, with what is paid for missing the row
    mix: list[tuple[float, Trial]]  # the solution that reaches it, as shares of trials
    proof: Trial  # whose bound is near that cost
    next_price: float  # the best guess for a like search


class PriceSearch:
    """`solve(price, numbers)` answers for some of the LPs, which count with `weights`. `row` is
    the place of this one among those whose surplus they give."""

    def __init__(
        self, solve: Callable[[float, Sequence[int]], list[Answer]], weights: np.ndarray, row: int
    ) -> None:
        self.solve, self.weights, self.row = solve, weights, row

    def run(self, guess: float, stride: float, penalty: float, tolerance: float) -> Settled:
        """Each unit by which the row is missed pays `penalty`. `stride` is the least first move."""
        count, price = len(self.weights), min(guess, penalty)
        trials = [self._trial(price, self.solve(price, range(count)))]
        stride = max(guess / 4, stride)
        sampled = False
        while True:
            best = max(trials, key=lambda trial: trial.bound)
            short = max((t for t in trials if t.surplus < 0), key=lambda t: t.price, default=None)
            ample = min((t for t in trials if t.surplus >= 0), key=lambda t: t.price, default=None)
            reached = [
                Settled(t.cost - penalty * min(t.surplus, 0), [(1.0, t)], best, best.price)
                for t in trials
            ]
            if short and ample:
                price = (ample.cost - short.cost) / (ample.surplus - short.surplus)
                reached.append(_mixed(short, ample, best, best.price))
            else:
                price, stride = trials[-1].price + (stride if short else -stride), 3 * stride
            cheapest = min(reached, key=lambda settled: settled.cost)
            if cheapest.cost - best.bound <= tolerance:
                return cheapest
            # Meeting the row at a price this far off costs no more than the tolerance.
            near = tolerance / abs(best.surplus or 1e-9)
            suffices = count >= 2 * LEAST_BATCH and near >= abs(price - best.price) / 2
            if not (suffices or (short and ample) or sampled) and count >= SAMPLE_FROM:
                price, sampled = self._from_sample(best, stride / 3, penalty, tolerance), True
            price = float(
                np.clip(
                    best.price - np.sign(best.surplus) * near if suffices else price, 0, penalty
                )
            )
            if any(np.isclose(price, trial.price, 1e-9) for trial in trials):
                return cheapest
            trial, share = self._until_met(best, price, suffices)
            if share < 1:
                return _mixed(best, trial, best, best.price + share * (price - best.price))
            trials.append(trial)

    def _from_sample(self, known: Trial, stride: float, penalty: float, tolerance: float) -> float:
        """The price that a few of the LPs point to, with the rest taken to change as they do."""
        sample = range(0, len(self.weights), len(self.weights) * 2 // SAMPLE_FROM + 1)
        weights = self.weights[sample] * self.weights.sum() / self.weights[sample].sum()
        bias = (
            known.surplus - weights @ [known.answers[p].surplus[self.row] for p in sample]
        ) / weights.sum()

        def solve(price: float, some: Sequence[int]) -> list[Answer]:
            numbers = [sample[n] for n in some]
            answers = (
                [known.answers[p] for p in numbers]
                if price == known.price
                else self.solve(price, numbers)
            )
            return [replace(answer, surplus=answer.surplus + bias) for answer in answers]

        return (
            PriceSearch(solve, weights, self.row)
            .run(known.price, stride, penalty, tolerance / 2)
            .next_price
        )

    def _until_met(self, before: Trial, price: float, may_stop: bool) -> tuple[Trial, float]:
        """Solve the LPs anew at `price`, if `may_stop` only until the surplus has changed its sign.
        Also gives the share of them that it took."""
        count, answers = len(self.weights), list(before.answers)
        batches = min(BATCHES, count // LEAST_BATCH) if may_stop else 1
        for done in range(1, batches + 1):
            answers[done - 1 :: batches] = self.solve(price, range(done - 1, count, batches))
            trial = self._trial(price, answers)
            if trial.surplus * before.surplus < 0:
                break
        return trial, done / batches

    def _trial(self, price: float, answers: list[Answer]) -> Trial:
        cost, surplus = self.weights @ [(x.cost, x.surplus[self.row]) for x in answers]
        return Trial(price, answers, cost, surplus)


def _mixed(one: Trial, other: Trial, proof: Trial, next_price: float) -> Settled:
    """The mix of two trials that keeps the row exactly."""
    share = other.surplus / (other.surplus - one.surplus)
    cost = share * one.cost + (1 - share) * other.cost
    return Settled(cost, [(share, one), (1 - share, other)], proof, next_price)
