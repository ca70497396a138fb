"""Whose each account of the ledger is. The model merges like assets, which share its amounts."""

from collections.abc import Hashable, Iterator
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.expansion.model.accounts import Account
from gridwright.expansion.problem.assets import TABLE_OF
from gridwright.expansion.problem.system import System
from gridwright.operation.component import Component
from gridwright.operation.components.hydro import Hydro
from gridwright.operation.components.loads import Loads
from gridwright.operation.components.network import Lines
from gridwright.operation.components.storage import Storage
from gridwright.operation.components.thermal import Thermal
from gridwright.operation.components.variable import Variable
from gridwright.operation.ledger import SUPPLY
from gridwright.operation.year import OperatingYear

AMPLE_MW = 1e12  # in place of a line's infinite rating


class Member(NamedTuple):
    asset: Hashable  # in the ledger
    kind: str
    name: str
    weight: Any  # one number, or one for each hour


class Standing(NamedTuple):
    case: Case  # with the sizes that stand
    year: OperatingYear
    supply: dict[tuple, np.ndarray]  # by a component's asset and place: MW by hour

    def mw(self, kind: str) -> dict[str, float]:
        return self.case[TABLE_OF[kind]]["capacity_mw"].to_dict()


@singledispatch
def members(component: Component, standing: Standing) -> Iterator[Member]:
    """Of a component that merges nothing there are none: each account is an asset of its own."""
    yield from ()


@members.register
def _(component: Thermal, standing: Standing) -> Iterator[Member]:
    mw = standing.mw("generator")
    for unit in component.units:
        for name in unit.names:
            size = unit.count_in(mw.get(name, 0.0)) * unit.size_mw
            yield Member(unit.names[0], "generator", name, size)


@members.register
def _(component: Variable, standing: Standing) -> Iterator[Member]:
    mw = standing.mw("generator")
    for pool in component.pools:
        names = list(pool.able)
        varies = pool.has_profile and len(names) > 1
        shares = standing.year.availability(names).T if varies else np.ones(len(names))
        for name, share in zip(names, shares, strict=True):
            yield Member(names[0], "generator", name, pool.able[name] * mw.get(name, 0.0) * share)


@members.register
def _(component: Hydro, standing: Standing) -> Iterator[Member]:
    return (Member(name, "generator", name, 1.0) for name in component.names)


@members.register
def _(component: Storage, standing: Standing) -> Iterator[Member]:
    mw = standing.mw("storage")
    for names in component.members:
        for name in names:
            yield Member(names[0], "storage", name, mw.get(name, 0.0) if names[1:] else 1.0)


@members.register
def _(component: Loads, standing: Standing) -> Iterator[Member]:
    return (Member(f"load:{name}", "load", name, 1.0) for name in component.rows.index)


@members.register
def _(component: Lines, standing: Standing) -> Iterator[Member]:
    """A corridor's lines share by their ratings the way that the power goes."""
    lines = component.setup.case["lines"].index
    ratings = standing.case["lines"][["capacity_mw", "reverse_capacity_mw"]].ffill(axis=1)
    ratings = ratings.reindex(lines, fill_value=0.0).clip(upper=AMPLE_MW)
    for corridor in component.corridors:
        leaves = standing.supply.get((corridor.label, corridor.start), np.zeros(1)) <= 0
        for name, along in corridor.lines.items():
            weight = np.where(leaves == along, *ratings.loc[name])
            yield Member(corridor.label, "line", name, weight)
    yield from (Member(name, "line", name, 1.0) for name in lines)


class Owners:
    """`assets` has a `kind` and a `name` for each. An account that is no asset's, such as that of
    demand or of a penalty, has no owner."""

    def __init__(
        self,
        system: System,
        standing: Case,
        year: OperatingYear,
        accounts: list[Account],
        supply: dict[Account, np.ndarray],
    ) -> None:
        found: dict[tuple, list[Member]] = {}
        for component in system.components:
            own = {(a.asset, a.place): x for a, x in supply.items() if a[0] == component.name}
            for member in members(component, Standing(standing, year, own)):
                found.setdefault((component.name, member.asset), []).append(member)
        by_asset = {asset: some for (_, asset), some in reversed(found.items())}
        by_asset |= {(TABLE_OF[some[0].kind], asset): some for (_, asset), some in found.items()}
        for component_name, asset, quantity, _ in accounts:
            if quantity == SUPPLY and asset is not None and (component_name, asset) not in found:
                name = str(asset[-1] if isinstance(asset, tuple) else asset)
                found[component_name, asset] = [Member(asset, component_name, name, 1.0)]
        # A component may enter what another's assets give, such as their reserves.
        self._members = {
            key: some
            for a in accounts
            if (some := found.get(key := a[:2]) or by_asset.get(a.asset))
        }
        names = dict.fromkeys(x[1:3] for some in self._members.values() for x in some)
        self.assets = pd.DataFrame(list(names), columns=["kind", "name"], dtype="str")
        self._number = {key: number for number, key in enumerate(names)}
        self._shares = {key: _shares(some) for key, some in self._members.items()}

    def of(self, account: Account) -> tuple[list[int], np.ndarray]:
        """Their rows in `assets`, which may repeat, and their shares by hour or for all hours."""
        some = self._members.get(account[:2], [])
        return [self._number[x[1:3]] for x in some], self._shares.get(account[:2], np.zeros((0, 1)))


def _shares(some: list[Member]) -> np.ndarray:
    if len(some) == 1:
        return np.ones((1, 1))
    weights = np.array(np.broadcast_arrays(*(np.atleast_1d(x.weight) for x in some)), dtype=float)
    total = weights.sum(axis=0)
    return weights / np.where(total > 0, total, np.inf)
