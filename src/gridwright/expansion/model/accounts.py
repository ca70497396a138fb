"""A ledger from whose solution each asset's accounts can be read, whatever its kind.

Every sum that a row reads from it has one more term: a probe, which is a variable fixed at 0. The
probe's reduced cost is the price of that sum, in whichever rows it stands. Unlike a row's dual, it
is still there when the row has become a bound, is added lazily, or has given way to a price.
"""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from gridwright.operation.ledger import DEMAND, ByStep, Ledger
from gridwright.operation.time import TimeAxis


class Account(NamedTuple):
    component: str
    asset: Hashable
    quantity: str
    place: Hashable


class Sum(NamedTuple):
    """What a component or a limit has read."""

    reader: Any  # a component's name, or a limit
    quantity: str
    places: frozenset | None
    assets: Container | None

    def counts(self, account: Account) -> bool:
        return (
            account.quantity == self.quantity
            and (self.places is None or account.place in self.places)
            and (self.assets is None or account.asset in self.assets)
        )


@dataclass
class Layout:
    """What a model's accounts and probes stand for, in their order. An `hourly` sum has a probe in
    each step, and a `yearly` one has one in all. The probes of end levels come last."""

    weight: list[float]  # by step
    hourly: list[Sum] = field(default_factory=list)
    yearly: list[Sum] = field(default_factory=list)
    by_step: list[Account] = field(default_factory=list)  # those that an hourly sum counts
    in_total: list[Account] = field(default_factory=list)

    @property
    def count(self) -> int:
        """Of the figures that are reported."""
        return len(self.by_step) * len(self.weight) + len(self.in_total)

    def amounts(self, reported: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By account and step, and by account for one pass of the steps."""
        steps, totals = np.split(reported, [len(reported) - len(self.in_total)])
        return steps.reshape(-1, len(self.weight)), totals

    def prices(self, reduced_costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From those of the probes: by hourly sum and step, and by yearly sum."""
        ends = np.cumsum([len(self.hourly) * len(self.weight), len(self.yearly)])
        hourly, yearly, _ = np.split(0.0 - reduced_costs.astype(float), ends)
        return hourly.reshape(-1, len(self.weight)) / self.weight, yearly / self.weight[0]


class PricedLedger(Ledger):
    """It keeps each component's accounts apart, and notes who reads them."""

    def __init__(self, model: Any, time: TimeAxis) -> None:
        super().__init__()
        model.probe = self._probe = pyo.VarList(bounds=(0, 0))
        self.time, self._entries = time, defaultdict[str, dict[Account, ByStep]](dict)
        self.layout = Layout(time.weight)
        self._probes: dict[str, list[Any]] = {"hourly": [], "yearly": [], "levels": []}
        self._user: Any = None
        self._span: str | None = None

    @contextmanager
    def used_by(self, user: Any, span: str | None) -> Iterator[None]:
        """What it reads has an `hourly` or a `yearly` price, or none."""
        self._user, self._span = user, span
        yield
        self._user = self._span = None

    def account(self, quantity: str, asset: Hashable, place: Hashable) -> ByStep:
        key = Account(self._user if isinstance(self._user, str) else "", asset, quantity, place)
        if key not in (entries := self._entries[quantity]):
            entries[key] = defaultdict(list)
        return entries[key]

    def by_asset(self, quantity: str, place: Hashable) -> dict[Any, ByStep]:
        return {a.asset: terms for a, terms in self._entries[quantity].items() if a.place == place}

    def places(self, quantity: str) -> list[Any]:
        return list(dict.fromkeys(account.place for account in self._entries[quantity]))

    def terms(
        self, quantity: str, places: Iterable | None = None, assets: Container | None = None
    ) -> ByStep:
        read = Sum(self._user, quantity, None if places is None else frozenset(places), assets)
        merged = defaultdict[int, list](list)
        for account, by_step in self._entries[quantity].items():
            for t, terms in by_step.items() if read.counts(account) else ():
                merged[t] += terms
        if self._span and quantity != DEMAND and merged:
            getattr(self.layout, self._span).append(read)
            for t in self.time.steps if self._span == "hourly" else [0]:
                self._probes[self._span].append(probe := self._probe.add())
                merged[t].append(probe)
        return merged

    def probe_end_levels(self, rows: Any) -> None:
        """Their prices are the values of stored energy and water."""
        for row in rows.values():
            self._probes["levels"].append(probe := self._probe.add())
            level, end = row.expr.args
            row.set_value(level + probe == end)

    @property
    def probes(self) -> list[Any]:
        return [probe for probes in self._probes.values() for probe in probes]

    def reports(self) -> list[Any]:
        """Of the components' accounts: each step of those `by_step`, then those `in_total`."""
        steps, totals = [], []
        for quantity, entries in self._entries.items():
            sums = [read for read in self.layout.hourly if read.quantity == quantity]
            for account, terms in entries.items():
                if not account.component or quantity == DEMAND:
                    continue
                if any(read.counts(account) for read in sums):
                    self.layout.by_step.append(account)
                    steps += [pyo.quicksum(terms.get(t, ())) for t in self.time.steps]
                else:
                    self.layout.in_total.append(account)
                    totals.append(self.time.total(terms))
        return steps + totals
