"""What a worker does: operate situations under a given plan, with a warm LP for each period."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gridwright.expansion.model.risk import Risk
from gridwright.expansion.situations import Situation
from gridwright.expansion.solve.found import Operated
from gridwright.expansion.solve.pieces import Pieces
from gridwright.expansion.system import System
from gridwright.solve.parallel import parallel_map
from gridwright.solve.parametric import Sweep
from gridwright.solve.priced_row import PriceSearch
from gridwright.solve.settings import SolverSettings
from gridwright.solve.subproblem import UNPRICED, Priced, Subproblem
from gridwright.solve.template import Instance

KEPT_SIZE = 2_000_000  # rows and columns of all the LPs that stay in a solver: about 1.7 GB


@dataclass
class Solved:
    """One situation's operation, and a cut for one pass of each period."""

    operated: Operated
    bounds: np.ndarray
    slopes: np.ndarray  # by period and held value


@dataclass
class Swept:
    """One situation at many fuel prices. Arrays are by draw, and for a year."""

    operated: Operated  # at the first prices solved
    totals: np.ndarray  # as `Operated.totals`, of operation that can be run
    bounds: np.ndarray
    slopes: np.ndarray  # of `bounds`, by held value, where all periods hold the same


@dataclass
class _Year:
    """The LPs of one situation at one set of fuel prices."""

    situation: Situation
    subproblems: list[Subproblem]
    price: float  # the last found for the priced tie
    kept_size: int = 0


class Operator:
    """With `priced`, the first tie is shared among the periods by a search for its price, and the
    budgets that they hold count only for their sum. `prices` are guesses of it, by situation."""

    def __init__(
        self,
        system: System,
        situations: list[Situation],
        settings: SolverSettings,
        priced: bool,
        prices: np.ndarray,
        threads: int,
    ) -> None:
        self.system, self.situations, self.priced, self.prices = system, situations, priced, prices
        self.settings, self.threads = settings.model_copy(update={"threads": 1}), threads
        self.pieces = Pieces(system)
        self.periods = [system.during(hours) for _, hours in system.hours.groupby("period")]
        self.weight = np.array([part.money_unit for part in self.periods])
        self.blanks = [self.pieces.template(part).blank for part in self.periods]
        self._years: dict[int, dict[tuple, _Year]] = {}
        self._net_loads: dict[int, dict[int, np.ndarray]] = {}
        self._spent: dict[int, np.ndarray] = {}  # the most on each fuel, at its usual price
        self._size, self._lock = 0, threading.Lock()

    def solve(
        self,
        s: int,
        held: np.ndarray,
        tolerance: float,
        penalty: float | None,
        drawn: dict | None = None,
    ) -> Solved:
        """`held` has a row for each period. The cuts add up to within `tolerance` of the cost.

        With a `penalty` on missing the priced tie that is below the true one, they still hold.
        """
        year = self._year(s, drawn)
        own, name = year.subproblems, f"stage {year.situation.stage.number}"

        def solve_period(price: float, p: int) -> Any:
            blank, priced = self.blanks[p], UNPRICED
            if self.priced:
                row, slack = blank.rows(blank.model.budget), blank.columns(blank.model.missed)
                priced = Priced(row[:1], slack[:1], np.array([price]))
            if own[p].basis is None:
                own[p].basis = self._nearest_basis(s, year, p)
            return own[p].solve(held[p], name, priced)

        search = PriceSearch(
            lambda price, some: parallel_map(partial(solve_period, price), some, self.threads),
            self.weight,
        )
        if self.priced:
            true = self.system.ties[0].penalty
            settled = search.run(year.price, true / 200, penalty or true, tolerance)
        else:
            settled = search.unpriced()
        year.price, answers = settled.next_price, settled.proof.answers
        costs = sum(
            share * np.array([a.cost for a in trial.answers]) for share, trial in settled.mix
        )
        readings = [
            self.pieces.readings(
                np.sum([share * trial.answers[p].readings for share, trial in settled.mix], axis=0),
                part.hours,
            )
            for p, part in enumerate(self.periods)
        ]
        operated = Operated.of(settled.cost, np.asarray(costs), readings, self.weight, year.price)
        return Solved(
            operated, np.array([a.bound for a in answers]), np.array([a.slopes for a in answers])
        )

    def sweep(
        self,
        s: int,
        held: np.ndarray,
        tolerance: float,
        penalty: float | None,
        fuels: list[str],
        factors: np.ndarray,
        risk: Risk,
    ) -> Swept:
        """At each row of `factors`, which multiply the usual prices of `fuels`. The `tolerance`
        holds for their mean, as `risk` weighs them.

        A few solves bound all the draws: see `solve.parametric`. A fuel on which next to nothing
        was last spent is bounded at its lowest price, which spares it a dimension.
        """
        usual, solved = self.situations[s].usual_price, {}
        spend = np.array(
            [[usual[key] * (key[0] == fuel) for key in self.pieces.inputs.fuels] for fuel in fuels]
        )
        slight = (
            self._spent.get(s, np.inf) * np.ptp(factors, axis=0).clip(min=1e-12) < tolerance / 4
        )

        def solve_at(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            if (key := tuple(point.round(12))) not in solved:
                solved[key] = self.solve(
                    s, held, tolerance / 2, penalty, dict(zip(fuels, key, strict=True))
                )
            own = solved[key]
            spent = spend @ (self.weight @ [r.fuel_use for r in own.operated.readings])
            short = own.operated.cost - self.passes @ own.bounds
            return np.r_[own.operated.cost - point @ spent, spent, own.operated.totals], np.r_[
                short, self.passes @ own.slopes
            ]

        even = np.full(len(factors), 1 / len(factors))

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
        self._forget_all_but(s, [tuple(zip(fuels, key, strict=True)) for key in solved])
        return Swept(
            next(iter(solved.values())).operated,
            totals,
            sweep.lower - sweep.slopes[:, 0],
            sweep.slopes[:, 1:],
        )

    @property
    def passes(self) -> np.ndarray:
        """In a year, of each LP."""
        return self.weight

    def _makers(self, situation: Situation) -> list[tuple[Callable[[], Instance], int]]:
        """What makes each LP, and its size."""
        return [
            (partial(self.pieces.instance, part, situation), sum(blank.matrix.shape))
            for part, blank in zip(self.periods, self.blanks, strict=True)
        ]

    def never_negative(self, s: int) -> bool:
        """Whether no term of a period's cost can be negative."""
        return bool(
            (self.pieces.instance(self.periods[0], self.situations[s]).program.cost >= 0).all()
        )

    def _year(self, s: int, drawn: dict | None) -> _Year:
        """Those at other prices lend their bases and their price to a new one."""
        known, key = self._years.setdefault(s, {}), tuple((drawn or {}).items())
        if key not in known:
            situation = replace(self.situations[s], drawn=drawn) if drawn else self.situations[s]
            year = _Year(situation, [], self.prices[s])
            for make, size in self._makers(situation):
                with self._lock:
                    self._size += size
                    keep = self._size <= KEPT_SIZE
                    self._size -= size * (not keep)
                year.subproblems.append(Subproblem(make, self.settings, keep))
                year.kept_size += size * keep
            if known:
                near = min(
                    known.values(),
                    key=lambda y: sum(abs(f - y.situation.drawn.get(n, 1)) for n, f in key),
                )
                year.price = near.price
                for new, old in zip(year.subproblems, near.subproblems, strict=True):
                    new.basis = old.basis
            known[key] = year
        return known[key]

    def _forget_all_but(self, s: int, keys: list[tuple]) -> None:
        for key in set(self._years[s]) - set(keys):
            with self._lock:
                self._size -= self._years[s].pop(key).kept_size

    def _nearest_basis(self, s: int, year: _Year, p: int) -> Any:
        """Of the same period, stage and draw in another future, or else of the solved period whose
        net load is most like this one's: a better start than none."""
        for years in list(self._years.values()):
            for other in list(years.values()):
                same = other.situation.stage.number == year.situation.stage.number
                same &= other.situation.drawn == year.situation.drawn
                if same and other.subproblems[p].basis is not None:
                    return other.subproblems[p].basis
        own, net_load = year.subproblems, self._net_loads.setdefault(s, {})
        net_load[p] = self.pieces.inputs.net_load(year.situation, self.periods[p].hours.index)
        alike = [
            q
            for q in list(net_load)
            if self.blanks[q] is self.blanks[p] and own[q].basis is not None
        ]
        if not alike:
            return None
        distance = np.abs(np.array([net_load[q] for q in alike]) - net_load[p]).sum(axis=1)
        return own[alike[distance.argmin()]].basis
