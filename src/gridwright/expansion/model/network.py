"""The AC network's part of the operating model and of the master."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridwright.expansion.system import System
from gridwright.operation.flow_law import add_outages, add_power_flow, add_reserve_flow
from gridwright.operation.outage_rows import OutageRows
from gridwright.solve.program import Program

# Flows in one period, over all outages, up to which those are written out. Where lines are to be
# chosen, that is a tighter model than rows made for one network at a time.
WRITTEN_UP_TO = 4000


def add_network(m: Any, system: System, steps: list, shares_reserve: bool) -> None:
    if (grid := system.grid) is None:
        return
    add_power_flow(m, system.time, m.ledger, grid, steps)
    zone = system.places.zone.to_numpy()
    between = np.flatnonzero((zone[grid.start] != zone[grid.end]) & shares_reserve)
    add_reserve_flow(m, system.time, m.ledger, grid, steps, between.tolist())
    if (factor := system.requirements.overload_factor) and _writes_out(system):
        add_outages(m, system.time, grid, steps, np.flatnonzero(_outages(system)).tolist(), factor)


def outage_rows(system: System, program: Program) -> OutageRows | None:
    factor = system.requirements.overload_factor
    if system.grid is None or factor is None or _writes_out(system):
        return None
    return OutageRows(system.grid, _outages(system), factor, program)


def order_circuits(m: Any, system: System, stages: int) -> None:
    """Of identical circuits the first is built first, so that no plan is searched twice."""
    m.in_order = pyo.ConstraintList()
    for first, second, lasting in system.twin_circuits:
        for y in range(stages if lasting else 1):
            m.in_order.add(m.steps[y, first] >= m.steps[y, second])


def _outages(system: System) -> np.ndarray:
    """A later twin's loss is the same as the first's."""
    assert system.grid is not None
    later = [system.decisions[a].names[0] for _, a, lasting in system.twin_circuits if lasting]
    return ~system.grid.lines.index.isin([*system.requirements.splitting, *later])


def _writes_out(system: System) -> bool:
    assert system.grid is not None
    size = _outages(system).sum() * len(system.grid.lines) * len(system.hours)
    return len(system.grid.optional) > 0 and size <= WRITTEN_UP_TO
