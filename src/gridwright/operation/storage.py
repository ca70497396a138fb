"""Batteries and other stores."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from gridwright.operation.ledger import Ledger, limit
from gridwright.operation.levels import Ends, levels_before, room
from gridwright.operation.time import TimeAxis


class Size(NamedTuple):
    """Numbers, or expressions."""

    power_mw: Any
    energy_mwh: Any
    charger_mw: Any = None  # None where one converter works both ways

    @classmethod
    def of(cls, store: Any, power_mw: Any) -> "Size":
        """Where only the power is chosen."""
        charger = None if math.isnan(store.charge_capacity_mw) else store.charge_capacity_mw
        return cls(power_mw, store.hours * power_mw, charger)


def add_storage(
    b: Any,
    time: TimeAxis,
    ledger: Ledger,
    stores: Sequence[Any],
    sizes: Sequence[Size],
    ends: Sequence[Sequence[Ends]] = (),
) -> None:
    """stored = (1 − loss) × stored before + η_in × charge − discharge / η_out ≤ its energy.

    charge + discharge ≤ its power; or with a charger of its own, each within its own size.
    `ends` is by store and period. A store beyond them ends each period as full as it began.
    """
    for name in ("charge", "discharge", "stored"):
        b.add_component(name, pyo.Var(range(len(stores)), time.steps, bounds=(0, None)))
    b.storage_balance, b.storage_limit = pyo.ConstraintList(), pyo.ConstraintList()
    b.stored_before = []
    for s, (store, size) in enumerate(zip(stores, sizes, strict=True)):
        own, kept = ends[s] if s < len(ends) else None, (1 - store.standing_loss) ** time.step_h
        before = levels_before(time, [b.stored[s, t] for t in time.steps], own)
        b.stored_before.append(before)
        for t, most in enumerate(room(time, size.energy_mwh, own)):
            charge, discharge = b.charge[s, t], b.discharge[s, t]
            gain = store.charge_efficiency * charge - discharge / store.discharge_efficiency
            b.storage_balance.add(b.stored[s, t] - kept * before[t] - time.step_h * gain == 0)
            limit(b.storage_limit, b.stored[s, t], most)
            if size.charger_mw is None:
                b.storage_limit.add(charge + discharge <= size.power_mw)
            else:
                limit(b.storage_limit, charge, size.charger_mw)
                limit(b.storage_limit, discharge, size.power_mw)
            ledger.supply[store.place][t] += (discharge, -1 * charge)
            ledger.cost[t].append(store.marginal_cost * discharge)


def limit_delivery(b: Any, store: Any, s: int, t: int, mw: Any, power_mw: Any) -> None:
    """What a store could deliver through an hour: `mw` ≤ its power, and ≤ η_out × the energy
    that it starts the hour with."""
    b.storage_limit.add(mw <= power_mw)
    b.storage_limit.add(mw <= store.discharge_efficiency * b.stored_before[s][t])


def add_firm_storage(
    b: Any, time: TimeAxis, ledger: Ledger, stores: Sequence[Any], sizes: Sequence[Size]
) -> None:
    """Storage counts as online capacity for what it could deliver."""
    b.storage_firm = pyo.Var(range(len(stores)), time.steps, bounds=(0, None))
    for (s, t), firm in b.storage_firm.items():
        limit_delivery(b, stores[s], s, t, firm, sizes[s].power_mw)
        ledger.firm[stores[s].place][t].append(firm)
