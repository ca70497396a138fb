"""What a worker does: operate years under a given plan, with a warm LP for each period."""

import threading
from collections import ChainMap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gridwright.expansion.methods.operators.limit_prices import LimitSearch
from gridwright.expansion.methods.solution import Operated
from gridwright.expansion.model.subproblem import Subproblems
from gridwright.expansion.problem.goal import Risk
from gridwright.expansion.problem.system import System
from gridwright.operation.year import OperatingYear
from gridwright.scenarios.tree import Node
from gridwright.solve.decomposition.parametric import Sweep
from gridwright.solve.decomposition.subproblem import UNPRICED, Answer, Priced, Start, Subproblem
from gridwright.solve.lp.template import Instance
from gridwright.solve.settings import SolverSettings
from gridwright.solve.workers import Workers
from gridwright.solve.workers.parallel import parallel_map

KEPT_SIZE = 2_000_000  # rows and columns of the LPs that a worker keeps in solvers: about 1.7 GB
MARGIN = 1.0  # of an expected price: how far from it a period may buy and sell
LEAST_PRICE = 0.006  # of the cost of lost load; the margin is never that of a lower price

Asked = dict[int, tuple[np.ndarray, Priced]]  # by period: what it holds, and what is priced


@dataclass
class Solved:
    """One year's operation, and a cut for one pass of each period."""

    operated: Operated
    bounds: np.ndarray
    slopes: np.ndarray  # by period and held value
    prices: list[np.ndarray]  # by period


@dataclass
class Swept:
    """One year at many fuel prices. Arrays are by draw, and for a year."""

    operated: Operated  # at the first prices solved
    totals: np.ndarray  # as `Operated.totals`, of operation that can be run
    bounds: np.ndarray
    slopes: np.ndarray  # of `bounds`, by held value, where all periods hold the same


@dataclass
class _WarmYear:
    """The LPs of one year at one set of fuel prices."""

    year: OperatingYear
    lps: list[Subproblem]
    prices: np.ndarray  # the last found for the priced limits
    kept_size: int = 0


def _cuts_of(answers: Sequence[Answer]) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    bounds, slopes = np.array([x.bound for x in answers]), np.array([x.slopes for x in answers])
    return bounds, slopes, [x.prices for x in answers]


def leading_years(years: list[OperatingYear]) -> set[int]:
    """The first at each node. They are solved first, and lend their bases to the others."""
    return set({year.node: s for s, year in reversed(list(enumerate(years)))}.values())


class Operator:
    """The first limits are shared among the periods by a search for their prices, and the budgets
    that they hold count only for their sum. `prices` are estimates, by year and such limit.

    No start of an LP depends on which thread is quickest, so a busy machine gives the same cuts.
    """

    def __init__(
        self,
        system: System,
        years: list[OperatingYear],
        settings: SolverSettings,
        prices: np.ndarray,
        threads: int,
    ) -> None:
        self.system, self.years, self.prices = system, years, prices
        self.penalties = np.array([limit.penalty for limit in system.limits[: prices.shape[1]]])
        self.settings, self.threads = settings.model_copy(update={"threads": 1}), threads
        self.workers: Workers | None = None  # if set, they solve the periods
        self.subproblems, self.periods = Subproblems(years[0]), system.periods
        self.passes = self.weight = np.array([part.money_unit for part in self.periods])  # a year
        self.blanks = [self.subproblems.template(part).blank for part in self.periods]
        self.sizes = [sum(blank.matrix.shape) for blank in self.blanks]
        self._opening = threading.Lock()
        self._warm: dict[int, dict[tuple, _WarmYear]] = {}
        self._leading, self._first_bases = leading_years(years), dict[Node, list]()
        self._spent: dict[int, np.ndarray] = {}  # the most on each fuel, at its usual price
        room = KEPT_SIZE * (settings.workers or (settings.slurm.jobs if settings.slurm else 1))
        share = min(max(room // len(years), sum(self.sizes)), KEPT_SIZE)
        share *= 2 * share >= sum(self.sizes)  # to keep a few of many gains next to nothing
        self._room = [share * ((len(years) - s) * share <= room) for s in range(len(years))]

    def solve(
        self,
        s: int,
        held: np.ndarray,
        tolerance: float,
        penalties: np.ndarray | None,
        drawn: dict | None = None,
    ) -> Solved:
        """`held` has a row for each period. The cuts add up to within `tolerance` of the cost.

        With `penalties` for the priced limits, at most the true ones, the cost may be too low. The
        cuts still hold.
        """
        warm = self._warm_year(s, drawn)

        def at_prices(prices: np.ndarray, numbers: Sequence[int]) -> list[Answer]:
            asked = {p: (held[p], self._limits_priced(p, prices)) for p in numbers}
            return self._solve_periods(s, drawn, asked)

        strides = np.minimum(self.penalties, self.system.requirements.lost_load_cost) / 200
        rough, penalties = penalties is not None, self.penalties if penalties is None else penalties
        search = LimitSearch(
            at_prices, self.weight, strides, penalties, tolerance, self.settings, rough
        )
        shared = search.run(warm.prices)
        if s in self._leading:
            self._first_bases.setdefault(warm.year.node, [lp.basis for lp in warm.lps])
        warm.prices, answers = shared.prices, shared.proof
        mix = [(np.broadcast_to(share, len(self.periods)), x) for share, x in shared.mix]
        costs = np.sum([share * [answer.cost for answer in x] for share, x in mix], axis=0)
        readings = [
            self.subproblems.readings(part, np.sum([w[p] * x[p].readings for w, x in mix], axis=0))
            for p, part in enumerate(self.periods)
        ]
        operated = Operated.of(shared.cost, costs, readings, self.weight, *warm.prices)
        return Solved(operated, *_cuts_of(answers))

    def cuts(
        self, s: int, numbers: np.ndarray, held: np.ndarray, expected: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
        """The bounds, slopes and prices of some periods. With `expected` slopes, by period and held
        value, they may miss their budgets and end levels at about those prices."""
        asked = {
            p: (held[n], UNPRICED if expected is None else self._near_prices(p, expected[n]))
            for n, p in enumerate(numbers.tolist())
        }
        return _cuts_of(self._solve_periods(s, None, asked))

    def _limits_priced(self, p: int, prices: np.ndarray) -> Priced:
        blank, count = self.blanks[p], len(prices)
        rows, slacks = blank.rows(blank.model.budget), blank.columns(blank.model.missed)
        return Priced(rows[:count], slacks[:count], prices)

    def _near_prices(self, p: int, slopes: np.ndarray) -> Priced:
        blank, system, m = self.blanks[p], self.system, self.blanks[p].model
        budgets, levels = np.split(slopes[system.held_steps :], [len(system.limits)])
        most = system.requirements.level_penalty
        limits = np.clip(-budgets, 0, [limit.penalty for limit in system.limits])
        water, least = levels[1::3].clip(0, most), LEAST_PRICE * system.requirements.lost_load_cost
        margin = MARGIN * np.maximum(water, least)
        return Priced(
            np.r_[blank.rows(m.budget), blank.rows(m.end_level)],
            blank.columns([*m.missed.values(), *m.level_below.values(), *m.level_above.values()]),
            np.r_[(1 - MARGIN) * limits, water],
            np.r_[2 * MARGIN * np.maximum(limits, least), margin, margin],
        )

    def _solve_periods(self, s: int, drawn: dict | None, asked: Asked) -> list[Answer]:
        """Each period keeps to its lane, so that a worker finds its LP warm."""
        count = self.workers.count if self.workers else self.threads
        lanes = [{p: x for p, x in asked.items() if p % count == n} for n in range(count)]
        tasks = [(n, s, drawn, lane) for n, lane in enumerate(lanes) if lane]
        if self.workers:
            solved = self.workers.map("solve_lane", tasks)
        else:
            solved = parallel_map(lambda task: self.solve_lane(*task), tasks, self.threads)
        by_period = ChainMap(*solved)
        return [by_period[p] for p in asked]

    def solve_lane(self, _: int, s: int, drawn: dict | None, asked: Asked) -> dict[int, Answer]:
        with self._opening:
            warm = self._warm_year(s, drawn)
        answers, net_loads = {}, dict[int, np.ndarray]()
        for p, (held, priced) in asked.items():
            lp = warm.lps[p]
            lp.basis = lp.basis or self._nearest_basis(warm, p, net_loads)
            answers[p] = lp.solve(held, f"stage {warm.year.stage.number}", priced)
        return answers

    def _nearest_basis(self, warm: _WarmYear, p: int, net_loads: dict) -> Start | None:
        """Of the same period and node in the leading year, or else of the earlier period in
        `net_loads` that is most like this one: a better start than none."""
        if lent := self._first_bases.get(warm.year.node):
            return lent[p]
        alike = [q for q in net_loads if self.blanks[q] is self.blanks[p]]
        net_loads[p] = self.periods[p].net_load(warm.year)
        if not alike:
            return None
        distance = np.abs(np.array([net_loads[q] for q in alike]) - net_loads[p]).sum(axis=1)
        return warm.lps[alike[distance.argmin()]].basis

    def sweep(
        self,
        s: int,
        held: np.ndarray,
        tolerance: float,
        penalties: np.ndarray | None,
        fuels: list[str],
        factors: np.ndarray,
        risk: Risk,
    ) -> Swept:
        """At each row of `factors`, which multiply the usual prices of `fuels`. The `tolerance`
        holds for their mean, as `risk` weighs them.

        A few solves bound all the draws: see `parametric`. A fuel on which next to nothing was last
        spent is bounded at its lowest price, which spares it a dimension.
        """
        usual, solved = self.years[s].usual_price.items(), dict[tuple, Solved]()
        spend = np.array([[price * (key[0] == fuel) for key, price in usual] for fuel in fuels])
        slight = (
            self._spent.get(s, np.inf) * np.ptp(factors, axis=0).clip(min=1e-12) < tolerance / 4
        )
        even = np.full(len(factors), 1 / len(factors))

        def solve_at(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            if (key := tuple(zip(fuels, point.round(12), strict=True))) not in solved:
                solved[key] = self.solve(s, held, tolerance / 2, penalties, dict(key))
            operated, cuts = solved[key].operated, solved[key]
            spent = spend @ (self.weight @ [readings.fuel_use for readings in operated.readings])
            cut = np.r_[operated.cost - self.passes @ cuts.bounds, self.passes @ cuts.slopes]
            return np.r_[operated.cost - point @ spent, spent, operated.totals], cut

        def weights(costs: np.ndarray) -> np.ndarray:
            return (1 - risk.weight) * even + risk.weight * risk.tail_shares(costs, even)

        for attempt in (slight, np.zeros(len(fuels), dtype=bool)):
            sweep = Sweep(np.where(attempt, factors.min(axis=0), factors), solve_at)
            sweep.tighten_mean(tolerance, weights)
            spent, totals = np.hsplit(sweep.totals[:, 1:].copy(), [len(fuels)])
            totals[:, 0] = sweep.totals[:, 0] + (spent * factors).sum(axis=1)
            if weights(sweep.upper) @ (totals[:, 0] - sweep.upper) <= tolerance / 2:
                break
        self._spent[s] = spent.max(axis=0)
        for key in set(self._warm[s]) - set(solved):
            self._room[s] += self._warm[s].pop(key).kept_size
        first = next(iter(solved.values())).operated
        return Swept(first, totals, sweep.lower - sweep.slopes[:, 0], sweep.slopes[:, 1:])

    def never_negative(self, s: int) -> bool:
        """Whether no term of a period's cost can be negative. Hourly prices differ by period."""
        parts = self.periods if self.system.case.has("market_prices") else self.periods[:1]
        instances = (self.subproblems.instance(part, self.years[s]) for part in parts)
        return all((instance.program.cost >= 0).all() for instance in instances)

    def _makers(self, year: OperatingYear) -> list[Callable[[], Instance]]:
        return [partial(self.subproblems.instance, part, year) for part in self.periods]

    def _warm_year(self, s: int, drawn: dict | None) -> _WarmYear:
        """Those at other prices lend their bases and their price to a new one."""
        known, key = self._warm.setdefault(s, {}), tuple((drawn or {}).items())
        if key not in known:
            year = replace(self.years[s], drawn=drawn) if drawn else self.years[s]
            warm = _WarmYear(year, [], self.prices[s])
            for make, size in zip(self._makers(year), self.sizes, strict=True):
                keep = warm.kept_size + size <= self._room[s]
                warm.lps.append(Subproblem(make, self.settings, keep))
                warm.kept_size += size * keep
            self._room[s] -= warm.kept_size
            if known:
                near = min(
                    known.values(),
                    key=lambda x: sum(abs(f - x.year.drawn.get(n, 1)) for n, f in key),
                )
                warm.prices = near.prices
                for new, old in zip(warm.lps, near.lps, strict=True):
                    new.basis = old.basis
            known[key] = warm
        return known[key]
