"""Transport between zones, with losses."""

from typing import Any

import pyomo.environ as pyo

from gridwright.expansion.system import System
from gridwright.operation.ledger import Ledger, limit

WAYS = ("forward", "backward")


def add_network(b: Any, system: System, steps: Any, ledger: Ledger) -> None:
    """(3g): power sent each way ≤ the capacity built. `efficiency` of it arrives.

    With reserve by zone, headroom is sent too, over the capacity that the power leaves spare.
    """
    settings = system.settings
    by_zone = settings.reserve_margin is not None and settings.reserve_scope == "zone"
    numbers = range(len(system.corridors))
    b.sent = pyo.Var(numbers, WAYS, b.hours, bounds=(0, None))
    b.reserve_sent = pyo.Var(numbers if by_zone else (), WAYS, b.hours, bounds=(0, None))
    b.line_limit = pyo.ConstraintList()
    for c, corridor in enumerate(system.corridors):
        capacity = sum(system.capacity_mw(steps, "line", name) for name in corridor.lines)
        unlimited = any(
            system.case["lines"].loc[list(corridor.lines), "capacity_mw"] == float("inf")
        )
        ends = corridor.from_zone, corridor.to_zone
        for way, (origin, destination) in zip(WAYS, (ends, ends[::-1]), strict=True):
            for t in b.hours:
                sent = b.sent[c, way, t]
                ledger.supply[origin, t].append(-1 * sent)
                ledger.supply[destination, t].append(corridor.efficiency * sent)
                if by_zone:
                    both = sent + b.reserve_sent[c, way, t]
                    ledger.firm[origin, t].append(-1 * both)
                    ledger.firm[destination, t].append(corridor.efficiency * both)
                    if not unlimited:
                        b.line_limit.add(both <= capacity)
                elif not unlimited:
                    limit(b.line_limit, sent, capacity)
