"""Dantzig-Wolfe: operate a long series with large dams, by putting a price on their water.

Given a level to end with, a day often sits at a kink of its cost, and the master of a
decomposition needs hundreds of rounds to find them all. Given a price, a day finds its own level.
"""

import logging
import time
from collections import ChainMap
from functools import partial

import numpy as np
import pandas as pd

from gridwright.expansion.methods.solution import Operated, Operation
from gridwright.expansion.model.subproblem import Readings, Subproblems, data_of
from gridwright.expansion.model.water_values import Mix, Mixer, Prices, Ways, bound_at
from gridwright.expansion.problem.system import System
from gridwright.operation.ledger import LEVEL_MISSED
from gridwright.operation.year import OperatingYear
from gridwright.solve.decomposition.subproblem import Answer, Priced, Subproblem
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import Status, progress_line
from gridwright.solve.workers.parallel import parallel_map

log = logging.getLogger(__name__)

SAMPLED = 40  # periods, on which prices are found first
MOST_ROUNDS = 60
USUAL_PRICE = 0.01  # of the cost of lost load: the first price of water
FIRST_REACH, LATER_REACH = 0.5, 0.04  # of that: how far prices may first move in a round
LEAST_PRICE = 1e-4  # of it too, so that no water is spilt for nothing


def operate_by_prices(
    system: System,
    year: OperatingYear,
    settings: SolverSettings,
    tolerance: float,
    limit_prices: np.ndarray,
    name: str,
) -> Operation:
    """To within `tolerance`, in money a year. `limit_prices` are estimates."""
    deadline, series = time.perf_counter() + settings.time_limit_s, _Series(system, year, settings)
    count, stride = len(series.periods), max(len(series.periods) // SAMPLED, 1)
    stride += stride % 7 == 0  # or the sample may have one weekday only
    prices = Prices(np.full((count, len(series.size_mwh)), series.usual_price), limit_prices)
    reach, tolerance = FIRST_REACH, tolerance / series.weight
    if stride > 1:
        sample = _Search(series, stride, Prices(prices.water[::stride], limit_prices), reach)
        sample.find_prices(tolerance / stride)
        water = np.repeat(sample.centre.water, stride, axis=0)[:count]
        prices, reach = Prices(water, sample.centre.limits), LATER_REACH
    search = _Search(series, 1, prices, reach)
    status, mix = search.close(tolerance, deadline, name)
    operated = series.operated(mix, search.answers)
    operated.prices = search.prices
    return Operation(status, operated, search.bound * series.weight, search.centre.limits)


class _Series:
    """Each period starts half full, and is paid for the water that it ends with."""

    def __init__(self, system: System, year: OperatingYear, settings: SolverSettings) -> None:
        self.system, self.settings, self.periods = system, settings, system.periods
        self.weight, self.models = system.money_unit, Subproblems(year)
        self.usual_price = USUAL_PRICE * system.requirements.lost_load_cost
        self.size_mwh = np.array(system.sizes_mwh())
        most = np.minimum([limit.most[year.stage.number - 1] for limit in system.limits], 1e15)
        self.allowed = most / self.weight / len(self.periods)
        self.penalties = np.array([limit.penalty for limit in system.limits])
        self._held = np.r_[0 * self.allowed, np.outer(self.size_mwh / 2, [1, 0, 0]).ravel()]
        # A year that is made of typical weeks repeats its days, and those share an LP.
        data = [data_of(part, year).tobytes() for part in self.periods]
        self._twin = pd.Series(range(len(data))).groupby(data).transform("min").tolist()
        self._subproblems = {
            p: Subproblem(partial(self.models.instance, self.periods[p], year), settings, False)
            for p in set(self._twin)
        }
        self._blanks = [self.models.template(part).blank for part in self.periods]

    def answers(self, numbers: range, prices: Prices) -> list[Answer]:
        twins: dict[int, list[tuple]] = {}
        for p, water in zip(numbers, prices.water, strict=True):
            twins.setdefault(self._twin[p], []).append((p, water))
        solved = parallel_map(
            lambda same: {p: self._solve(p, water, prices.limits) for p, water in same},
            twins.values(),
            self.settings.threads,
        )
        by_period = ChainMap(*solved)
        return [by_period[p] for p in numbers]

    def _solve(self, p: int, water: np.ndarray, limits: np.ndarray) -> Answer:
        blank, m = self._blanks[p], self._blanks[p].model
        slacks = [*m.missed.values(), *m.level_below.values(), *m.level_above.values()]
        rows = np.r_[blank.rows(m.budget), blank.rows(m.end_level)]
        priced = Priced(rows, blank.columns(slacks), np.r_[limits, water])
        return self._subproblems[self._twin[p]].solve(self._held, "the full year", priced)

    def readings(self, p: int, values: np.ndarray) -> Readings:
        """Levels count from the period's start."""
        read = self.models.readings(self.periods[p], values)
        return read._replace(level_mwh=read.level_mwh - self.size_mwh[:, None] / 2)

    def way(self, p: int, answer: Answer) -> tuple:
        read = self.readings(p, answer.readings)
        gain, levels = read.level_mwh[:, -1], read.level_mwh
        depth, crest = -levels.min(axis=1, initial=0), levels.max(axis=1, initial=0) - gain
        return answer.cost, self.allowed - read.use, gain, depth, crest

    def operated(self, mix: Mix, answers: list[list[Answer]]) -> Operated:
        """The dams keep all that they can. Going round the series twice finds where they start."""
        costs = np.einsum("kp,kp->p", mix.shares, [[a.cost for a in ways] for ways in answers])
        readings = [
            self.readings(p, shares @ np.array([ways[p].readings for ways in answers]))
            for p, shares in enumerate(mix.shares.T)
        ]
        level, placed = self.size_mwh, list(readings)
        for p, read in [*enumerate(readings)] * 2:
            path = level[:, None] + read.level_mwh
            path -= np.maximum.accumulate((path - self.size_mwh[:, None]).clip(min=0), axis=1)
            lacking = -path.min(axis=1, initial=0)
            path += lacking[:, None]
            placed[p] = read._replace(level_mwh=path, total=read.total | {LEVEL_MISSED: 0.0})
            level = path[:, -1]
        surplus = np.sum([self.allowed - read.use for read in readings], axis=0)
        paid = mix.cost - costs.sum() + surplus.clip(max=0) @ self.penalties
        if paid > 1e-6 * abs(mix.cost):  # for water that is not there
            placed[-1].total[LEVEL_MISSED] = paid / self.system.requirements.level_penalty
        weights = np.full(len(costs), self.weight)
        return Operated.of(mix.cost * self.weight, costs, placed, weights)


class _Search:
    """Prices move within a box around the best so far. Every `stride`th period takes part."""

    def __init__(self, series: _Series, stride: int, centre: Prices, reach: float) -> None:
        self.series, self.centre, self.reach, self.bound = series, centre, reach, -np.inf
        self.numbers = range(0, len(series.periods), stride)
        self.size_mwh = series.size_mwh / stride
        self.answers: list[list[Answer]] = []
        self.prices: list[np.ndarray] = []  # of the periods, at the centre
        self.is_sample = stride > 1

    def find_prices(self, tolerance: float) -> None:
        """Until the box promises little more."""
        boxed, prices, hoped = self._mixer(), self.centre, np.inf
        for _ in range(MOST_ROUNDS):
            boxed.learn(self._try(prices, hoped))
            hoped, prices, _ = boxed.within(*self._box(self.reach))
            if hoped - self.bound < tolerance / 4:
                return

    def close(self, tolerance: float, deadline: float, name: str) -> tuple[Status, Mix]:
        """Until a mix that needs no box costs little more than the bound."""
        began, boxed, free = time.perf_counter(), self._mixer(), self._mixer()
        prices, hoped = self.centre, np.inf
        for number in range(1, MOST_ROUNDS + 1):
            ways = self._try(prices, hoped)
            boxed.learn(ways)
            free.learn(ways)
            mix = free.within(*self._box(np.inf))
            cost, bound = (self.series.weight * money for money in (mix.cost, self.bound))
            log.info(
                progress_line(f"{name}, round {number}", cost, bound, time.perf_counter() - began)
            )
            if mix.cost - self.bound <= tolerance:
                return "optimal", mix
            if time.perf_counter() > deadline:
                return "time_limit", mix
            hoped, prices, _ = boxed.within(*self._box(self.reach))
            # The mix may lack ways on the far side of the best prices, unlike the bound.
            while hoped - self.bound < (mix.cost - self.bound) / 10 and self.reach < 1e3:
                self.reach *= 1.5
                hoped, prices, _ = boxed.within(*self._box(self.reach))
        return "work_limit", mix

    def _mixer(self) -> Mixer:
        return Mixer(
            len(self.numbers), self.size_mwh, len(self.series.allowed), self.series.settings
        )

    def _try(self, prices: Prices, hoped: float) -> Ways:
        series = self.series
        prices = prices._replace(water=prices.water.clip(min=LEAST_PRICE * series.usual_price))
        answers = series.answers(self.numbers, prices)
        self.answers.append(answers)
        ways = Ways(*map(np.array, zip(*map(series.way, self.numbers, answers), strict=True)))
        if self.is_sample:  # its dams are shrunk, and could not hold a period's swing
            ways = ways._replace(depth=0 * ways.depth, crest=0 * ways.crest)
        bound = bound_at(prices, ways, self.size_mwh)
        if hoped < np.inf:
            gained = (bound - self.bound) / max(hoped - self.bound, 1e-9)
            self.reach *= 2 if gained > 0.7 else 0.7 if gained < 0 else 1
        if bound > self.bound:
            self.bound, self.centre = bound, prices
            self.prices = [answer.prices for answer in answers]
        return ways

    def _box(self, reach: float) -> tuple[Prices, Prices]:
        series = self.series
        most = Prices(np.array(series.system.requirements.level_penalty), series.penalties)

        def moved(sign: int) -> Prices:
            water, limits = (
                np.clip(price + sign * reach * np.maximum(price, series.usual_price), 0, top)
                for price, top in zip(self.centre, most, strict=True)
            )
            return Prices(water, limits)

        return moved(-1), moved(1)
