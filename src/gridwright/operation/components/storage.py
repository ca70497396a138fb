"""Batteries and other stores."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.component import Component, Given, Setup, Solved
from gridwright.operation.ledger import COST, FIRM, NET_DISCHARGE, SUPPLY, Ledger, Offer, limit
from gridwright.operation.levels import State, add_level
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear

_ALIKE = "place hours standing_loss charge_efficiency discharge_efficiency marginal_cost".split()  # noqa: SIM905
_ALIKE.append("charge_cost")


class Size(NamedTuple):
    """Numbers, or expressions."""

    power_mw: Any
    energy_mwh: Any
    charger_mw: Any = None  # None where one converter works both ways
    available: Sequence[Any] = ()  # by step, the share of both powers; else all of them

    def power_at(self, t: int) -> Any:
        return self.available[t] * self.power_mw if self.available else self.power_mw

    def charger_at(self, t: int) -> Any:
        mw = self.power_mw if self.charger_mw is None else self.charger_mw
        return self.available[t] * mw if self.available else mw

    @classmethod
    def of(cls, store: Any, power_mw: Any) -> "Size":
        """Where only the power is chosen."""
        charger = None if math.isnan(store.charge_capacity_mw) else store.charge_capacity_mw
        return cls(power_mw, store.hours * power_mw, charger)


def add_storage(
    b: Any, time: TimeAxis, ledger: Ledger, stores: Sequence, sizes: Sequence[Size], ends: Mapping
) -> None:
    """stored = (1 − loss) × stored before + η_in × charge − discharge / η_out ≤ its energy.

    charge + discharge ≤ its power; or with a charger of its own, each within its own size.
    """
    for name in ("charge", "discharge", "stored"):
        b.add_component(name, pyo.Var(range(len(stores)), time.steps, bounds=(0, None)))
    b.storage_balance, b.storage_limit = pyo.ConstraintList(), pyo.ConstraintList()
    b.stored_before = []
    for s, (store, size) in enumerate(zip(stores, sizes, strict=True)):
        key, kept = ("storage", store.Index), (1 - store.standing_loss) ** time.step_h
        stored, *flows = ([v[s, t] for t in time.steps] for v in (b.stored, b.charge, b.discharge))
        before = add_level(b.storage_limit, time, stored, size.energy_mwh, ends.get(key))
        b.stored_before.append(before)
        ledger.levels[key] = stored
        ledger.arcs += [(store.place, key, flows[0]), (key, store.place, flows[1])]
        supply, cost = (ledger.account(q, store.Index, store.place) for q in (SUPPLY, COST))
        for t, (charge, discharge) in enumerate(zip(*flows, strict=True)):
            gain = store.charge_efficiency * charge - discharge / store.discharge_efficiency
            b.storage_balance.add(stored[t] - kept * before[t] - time.step_h * gain == 0)
            if size.charger_mw is None:
                b.storage_limit.add(charge + discharge <= size.power_at(t))
            else:
                limit(b.storage_limit, charge, size.charger_at(t))
                limit(b.storage_limit, discharge, size.power_at(t))
            supply[t] += (discharge, -1 * charge)
            cost[t].append(store.marginal_cost * discharge)
            if charge_cost := getattr(store, "charge_cost", 0):
                cost[t].append(charge_cost * charge)


def limit_delivery(b: Any, store: Any, s: int, t: int, mw: Any, power_mw: Any) -> None:
    """What a store could deliver through an hour: `mw` ≤ its power, and ≤ η_out × the energy
    that it starts the hour with."""
    b.storage_limit.add(mw <= power_mw)
    b.storage_limit.add(mw <= store.discharge_efficiency * b.stored_before[s][t])


def _offer(b: Any, time: TimeAxis, s: int, store: Any, size: Size) -> Offer:
    """It may also stop what it is doing. Its energy is that with which it ends the hour."""
    net = [b.discharge[s, t] - b.charge[s, t] for t in time.steps]
    return Offer(
        "storage",
        store.Index,
        [size.power_at(t) - mw for t, mw in enumerate(net)],
        [size.charger_at(t) + mw for t, mw in enumerate(net)],
        [store.discharge_efficiency * b.stored[s, t] for t in time.steps],
        [(size.energy_mwh - b.stored[s, t]) / store.charge_efficiency for t in time.steps],
    )


class Storage(Component):
    """Daily stores that differ only in size are one, which is exact: each can do its share of
    whatever their sum does."""

    name = "storage"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        table = setup.case["storage"].assign(place=setup.places.of("storage"))
        merges, alike = setup.requirements.daily - setup.sizes.own_charger, dict[Any, list[str]]()
        for name, *key in table[_ALIKE].itertuples():
            key.append(setup.counted_by.get(name))
            alike.setdefault(tuple(key) if name in merges else name, []).append(name)
        self.members = list(alike.values())
        self.stores = list(table.loc[[names[0] for names in self.members]].itertuples())
        self.size = len(self.stores) / 2
        named = enumerate(store.capacity_profile for store in self.stores)
        self._rated = {s: name for s, name in named if isinstance(name, str)}

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        return {"rated": year.profiles_named(list(self._rated.values()))}

    def states(self) -> Sequence[State]:
        return [self._state(x) for x in self.stores if x.Index not in self.setup.requirements.daily]

    def _state(self, store: Any) -> State:
        sizes, name = self.setup.sizes, store.Index
        charger = sizes.terms(
            "storage", [name], "charger" if name in sizes.own_charger else "power"
        )
        power = sizes.terms("storage", [name])
        return State(
            "storage",
            name,
            sizes.terms("storage", [name], "energy"),
            retention=1 - store.standing_loss,
            duration_h=math.inf if math.isnan(store.hours) else store.hours,
            most_in_mw={n: mw * store.charge_efficiency for n, mw in charger.items()},
            most_out_mw={n: mw / store.discharge_efficiency for n, mw in power.items()},
        )

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """Storage counts as online capacity for what it could deliver."""
        stores, sizes = self.stores, [self._size(given.steps, names) for names in self.members]
        for s, shares in zip(self._rated, given.inputs["rated"], strict=True):
            sizes[s] = sizes[s]._replace(available=shares)
        add_storage(block, time, ledger, stores, sizes, given.ends)
        for s, store in enumerate(stores):
            if self.setup.holds_reserves:
                ledger.offers.append(_offer(block, time, s, store, sizes[s]))
            for t in time.steps if store.Index in self.setup.counted_by else ():
                net = block.discharge[s, t] - block.charge[s, t]
                ledger.account(NET_DISCHARGE, store.Index, store.place)[t].append(net)
        holding = range(len(stores) if self.setup.reserve_areas else 0)
        block.firm = pyo.Var(holding, time.steps, bounds=(0, None))
        for (s, t), firm in block.firm.items():
            limit_delivery(block, stores[s], s, t, firm, sizes[s].power_at(t))
            ledger.account(FIRM, stores[s].Index, stores[s].place)[t].append(firm)

    def _size(self, steps: Sequence, names: list[str]) -> Size:
        setup, parts = self.setup, ["power", "energy"]
        if names[0] in setup.sizes.own_charger:
            parts.append("charger")
        elif names[0] in setup.requirements.daily and setup.formulation != "binary":
            parts.append(
                "power"
            )  # two bounds for a row only let it burn more, and are much quicker
        return Size(*(setup.sizes.of(steps, "storage", names, part) for part in parts))

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        """What merged stores do, shared out in proportion to their power."""
        b, names = solved.block, [name for members in self.members for name in members]
        row = np.repeat(np.arange(len(self.stores)), [len(members) for members in self.members])
        size = self.setup.case["storage"].loc[names, "capacity_mw"]
        share = (size / size.groupby(row).transform("sum")).fillna(0.0).to_numpy()[:, None]
        share = np.where(
            np.bincount(row)[row, None] == 1, 1.0, share
        )  # one may have only a charger
        charge, discharge, stored, firm = (
            share * solved.read(variable, len(self.stores))[row]
            for variable in (b.charge, b.discharge, b.stored, b.firm)
        )
        both = np.minimum(charge, discharge)  # more than dust only where nothing is lost
        both *= self.setup.formulation == "binary"  # a relaxation may burn energy
        flows = {"charge_mw": charge - both, "discharge_mw": discharge - both}
        return {"storage": solved.table("storage", names, **flows, stored_mwh=stored, firm_mw=firm)}
