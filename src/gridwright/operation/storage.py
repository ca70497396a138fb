"""Storage, which ends each period as full as it began."""

from typing import Any

import pyomo.environ as pyo

from gridwright.expansion.system import System
from gridwright.operation.ledger import Ledger, limit


def add_storage(b: Any, system: System, steps: Any, ledger: Ledger) -> None:
    """stored = stored the hour before + η_in × charge − discharge / η_out ≤ hours × capacity.

    charge + discharge ≤ capacity. In the reserve it counts for what it could deliver through the
    hour: no more than its capacity, nor than η_out × the energy that it starts the hour with.
    """
    numbers = range(len(system.storage))
    holding = numbers if system.settings.reserve_margin is not None else ()
    b.charge = pyo.Var(numbers, b.hours, bounds=(0, None))
    b.discharge = pyo.Var(numbers, b.hours, bounds=(0, None))
    b.stored = pyo.Var(numbers, b.hours, bounds=(0, None))
    b.storage_firm = pyo.Var(holding, b.hours, bounds=(0, None))
    b.storage_balance, b.storage_limit = pyo.ConstraintList(), pyo.ConstraintList()
    for s, store in enumerate(system.storage):
        capacity = system.capacity_mw(steps, "storage", store.Index)
        for t, before in enumerate(system.earlier(1)):
            charge, discharge = b.charge[s, t], b.discharge[s, t]
            gain = store.charge_efficiency * charge - discharge / store.discharge_efficiency
            b.storage_balance.add(b.stored[s, t] - b.stored[s, before] - gain == 0)
            b.storage_limit.add(charge + discharge <= capacity)
            limit(b.storage_limit, b.stored[s, t], store.hours * capacity)
            ledger.supply[store.zone, t] += (discharge, -1 * charge)
            ledger.cost[t].append(store.marginal_cost * discharge)
            if holding:
                firm = b.storage_firm[s, t]
                limit(b.storage_limit, firm, capacity)
                b.storage_limit.add(firm <= store.discharge_efficiency * b.stored[s, before])
                ledger.firm[store.zone, t].append(firm)
