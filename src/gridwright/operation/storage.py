"""Storage, which ends each period as full as it began. `capacity` is the MW of each store."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from gridwright.operation.ledger import Ledger, limit
from gridwright.operation.time import TimeAxis


def add_storage(b: Any, time: TimeAxis, ledger: Ledger, stores: Sequence, capacity: Any) -> None:
    """stored = stored the hour before + η_in × charge − discharge / η_out ≤ hours × capacity.

    charge + discharge ≤ capacity.
    """
    for name in ("charge", "discharge", "stored"):
        b.add_component(name, pyo.Var(range(len(stores)), time.steps, bounds=(0, None)))
    b.storage_balance, b.storage_limit = pyo.ConstraintList(), pyo.ConstraintList()
    for (s, t), stored in b.stored.items():
        store, charge, discharge = stores[s], b.charge[s, t], b.discharge[s, t]
        gain = store.charge_efficiency * charge - discharge / store.discharge_efficiency
        b.storage_balance.add(stored - b.stored[s, time.earlier(1)[t]] - gain == 0)
        b.storage_limit.add(charge + discharge <= capacity[s])
        limit(b.storage_limit, stored, store.hours * capacity[s])
        ledger.supply[store.place][t] += (discharge, -1 * charge)
        ledger.cost[t].append(store.marginal_cost * discharge)


def limit_delivery(b: Any, time: TimeAxis, store: Any, s: int, t: int, mw: Any, most: Any) -> None:
    """What a store could deliver through an hour: `mw` ≤ its capacity, and ≤ η_out × the energy
    that it starts the hour with."""
    b.storage_limit.add(mw <= most)
    b.storage_limit.add(mw <= store.discharge_efficiency * b.stored[s, time.earlier(1)[t]])


def add_firm_storage(
    b: Any, time: TimeAxis, ledger: Ledger, stores: Sequence, capacity: Any
) -> None:
    """Storage counts as online capacity for what it could deliver."""
    b.storage_firm = pyo.Var(range(len(stores)), time.steps, bounds=(0, None))
    for (s, t), firm in b.storage_firm.items():
        limit_delivery(b, time, stores[s], s, t, firm, capacity[s])
        ledger.firm[stores[s].place][t].append(firm)
