"""Generators with no commitment: variable ones, and those whose size is chosen freely."""

from typing import Any

import pyomo.environ as pyo

from gridwright.expansion.system import System
from gridwright.operation.ledger import Ledger, limit


def add_pools(b: Any, system: System, steps: Any, ledger: Ledger) -> None:
    """(3d), (3e): output ≤ availability × capacity; the rest is curtailed.

    In the reserve, variable output counts at (1 − margin), and other plant at its capacity.
    """
    b.pool_output = pyo.Var(range(len(system.pools)), b.hours, bounds=(0, None))
    b.pool_limit = pyo.ConstraintList()
    trusted = 1 - (system.settings.reserve_margin or 0.0)
    for p, pool in enumerate(system.pools):
        sizes = [system.capacity_mw(steps, "generator", name) for name in pool.availability]
        for t, shares in enumerate(pool.availability.to_numpy().tolist()):
            output = b.pool_output[p, t]
            available = sum(s * size for s, size in zip(shares, sizes, strict=True) if s > 0)
            limit(b.pool_limit, output, available)
            ledger.generate(pool.zone, t, pool.renewable, output)
            ledger.firm[pool.zone, t].append(trusted * output if pool.variable else available)
            ledger.cost[t].append(pool.marginal_cost * output)
