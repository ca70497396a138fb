"""Share a year's limits among its periods by a search for their prices.

A limit stays out until it is broken. One that binds alone needs only a search along a line. For
several, a Dantzig-Wolfe master mixes each period's answers, and proposes prices near the best.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridwright.expansion.model.water_values import Mixer, Prices, Ways
from gridwright.solve.decomposition.priced_row import PriceSearch
from gridwright.solve.decomposition.subproblem import Answer
from gridwright.solve.settings import SolverSettings

MOST_PASSES = 200
NARROWER, WIDER = 0.7, 1.5
FIRST_REACH = 0.05  # of the highest price: how far each may move in the first pass

Solve = Callable[[np.ndarray, Sequence[int]], list[Answer]]  # at some prices, for some periods


@dataclass
class Shared:
    cost: float  # that can be reached, with what is paid for missing limits
    mix: list[tuple[np.ndarray | float, list[Answer]]]  # shares of answers, for each period or all
    proof: list[Answer]  # at one set of prices, with a bound that is near that cost
    prices: np.ndarray  # the best guess for a like search


@dataclass
class LimitSearch:
    """Arrays are by limit, but `weights` by period. `strides` are the least first moves."""

    solve: Solve
    weights: np.ndarray
    strides: np.ndarray
    penalties: np.ndarray
    tolerance: float
    settings: SolverSettings
    rough: bool = False  # a limit may be missed at about its price, which spares most passes

    def run(self, guess: np.ndarray) -> Shared:
        prices, every = np.minimum(guess, self.penalties), range(len(self.weights))
        if np.count_nonzero(prices) > 1:
            return self._together(prices, [])
        if not prices.any():
            answers = self.solve(prices, every)
            missed = self._missed([(1.0, answers)])
            if np.count_nonzero(missed) > 1:
                return self._together(prices, [])
            if not missed.any():
                cost = self.weights @ [answer.cost for answer in answers]
                return Shared(cost, [(1.0, answers)], answers, prices)
        binding = int((prices if prices.any() else missed).argmax())
        alone = self._alone(binding, prices[binding])
        others = np.delete(self._missed(alone.mix), binding)
        return self._together(alone.prices, [x for _, x in alone.mix]) if others.any() else alone

    def _missed(self, mix: list) -> np.ndarray:
        surplus = sum(share * self.weights @ [x.surplus for x in answers] for share, answers in mix)
        return -surplus * (surplus < -1e-9 * self.weights.sum())

    def _alone(self, limit: int, guess: float) -> Shared:
        only = np.arange(len(self.penalties)) == limit
        search = PriceSearch(
            lambda price, some: self.solve(price * only, some), self.weights, limit
        )
        found = search.run(guess, self.strides[limit], self.penalties[limit], self.tolerance)
        mix: list = [(share, trial.answers) for share, trial in found.mix]
        return Shared(found.cost, mix, found.proof.answers, found.next_price * only)

    def _together(self, prices: np.ndarray, known: list[list[Answer]]) -> Shared:
        """The box round the best prices widens along each limit that presses on it."""
        count, every = len(self.weights), range(len(self.weights))
        mixer, no_dams = Mixer(count, np.empty(0), len(prices), self.settings), np.empty((count, 0))
        shares = self.weights / self.weights.mean()  # money for a pass keeps the mixer scaled

        def learn(answers: list[Answer]) -> None:
            costs, surplus = (
                np.array([getattr(a, x) for a in answers]) for x in ("cost", "surplus")
            )
            mixer.learn(Ways(shares * costs, shares[:, None] * surplus, *[no_dams] * 3))

        def near(centre: np.ndarray, reach: Any) -> tuple[float, np.ndarray, np.ndarray]:
            box = (np.clip(centre + side * reach, 0, self.penalties) for side in (-1, 1))
            mix = mixer.within(*(Prices(no_dams, prices) for prices in box))
            return mix.cost * self.weights.mean(), mix.prices.limits, mix.shares

        for answers in known:
            learn(answers)
        first = FIRST_REACH * prices.max() or self.strides.min()
        reach, bound = np.full(len(prices), first), -np.inf
        for _ in range(MOST_PASSES):
            answers = self.solve(prices, every)
            known.append(answers)
            learn(answers)
            found = self.weights @ [answer.bound for answer in answers]
            if gained := found > bound:
                bound, proof, centre = found, answers, prices
            else:
                reach = np.maximum(NARROWER * reach, first * self.rough)
            cost, prices, mix = near(centre, reach)
            hoped = cost
            if not self.rough:
                cost, _, mix = near(centre, np.inf)
            if cost - bound <= self.tolerance:
                break
            # The mix may lack answers on the far side of the best prices, unlike the bound.
            while hoped - bound < self.tolerance / 4 and reach.min() < self.penalties.max():
                reach = 2 * reach
                hoped, prices, _ = near(centre, reach)
            if gained:
                reach = np.where(abs(prices - centre) >= 0.999 * reach, WIDER * reach, reach)
        return Shared(cost, list(zip(mix, known, strict=True)), proof, centre)
