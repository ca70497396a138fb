"""Storage, which ends each period as full as it began, and can hold reserve."""

from typing import Any

import pyomo.environ as pyo

from gridwright.portfolio.system import System


def add_storage(b: Any, system: System, capacity: list[Any]) -> None:
    """stored = stored the hour before + η_in × charge − discharge / η_out ≤ hours × capacity.

    Reserve and fast response come from spare power, stopping the charge included. The energy at
    the start of the hour must cover the net discharge with all of them called for that hour.
    """
    settings, stores = system.settings, list(system.storage.itertuples())
    numbers = range(len(stores))
    fast = [s for s in numbers if settings.frequency_response and stores[s].fast_response]
    for name, members in (
        *((name, numbers) for name in ("charge", "discharge", "stored")),
        ("storage_reserve", numbers if settings.operating_reserve else ()),
        ("fast_response", fast),
    ):
        b.add_component(name, pyo.Var(members, b.hours, bounds=(0, None)))
    b.storage_balance, b.storage_limits = pyo.ConstraintList(), pyo.ConstraintList()
    for (s, t), stored in b.stored.items():
        store, charge, discharge = stores[s], b.charge[s, t], b.discharge[s, t]
        before = b.stored[s, system.before[t]]
        gain = store.charge_efficiency * charge - discharge / store.discharge_efficiency
        b.storage_balance.add(stored - before - gain == 0)
        b.storage_limits.add(stored <= store.hours * capacity[s])
        b.storage_limits.add(charge + discharge <= capacity[s])
        if held := [part[s, t] for part in (b.storage_reserve, b.fast_response) if (s, t) in part]:
            called = discharge - charge + sum(held)
            b.storage_limits.add(called <= capacity[s])
            b.storage_limits.add(called <= store.discharge_efficiency * before)
