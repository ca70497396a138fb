"""A DC power flow over lines that may not all stand.

The flow law is written round loops, which takes no angles and far fewer rows (Hörsch et al. 2018).
What follows from the plan only limits a variable from above, so that it is a bound once the plan
is held.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridwright.operation.ledger import FIRM, SUPPLY, Ledger, limit
from gridwright.operation.network.grid import Grid
from gridwright.operation.network.power_flow import NO_OUTAGE
from gridwright.operation.time import TimeAxis


def add_power_flow(b: Any, time: TimeAxis, ledger: Ledger, grid: Grid, steps: Sequence) -> None:
    """`b.flows` has each line's flow by step, from its `from_bus`."""
    _add_state(b, time, grid, steps, NO_OUTAGE, 1.0)
    for k, flows in enumerate(b.flows):
        _send(ledger, SUPPLY, grid, k, flows)


def _send(ledger: Ledger, quantity: str, grid: Grid, k: int, flows: Sequence) -> None:
    for bus, sign in ((grid.start[k], -1), (grid.end[k], 1)):
        account = ledger.account(quantity, grid.lines.index[k], grid.buses[bus])
        for t, mw in enumerate(flows):
            account[t].append(sign * mw)


def add_outages(
    b: Any, time: TimeAxis, grid: Grid, steps: Sequence, outages: Sequence[int], factor: float
) -> None:
    """Each outage written out: a power flow of its own, for what the intact one takes from each
    bus. `outage_rows` does the same with only the rows that matter.

    A line that loses one of n circuits keeps its flow law and rating, and delivers (n − 1) / n of
    that flow.
    """
    b.outage, at_bus = pyo.Block(outages), grid.incidence.T.tocsr()
    for lost, state in b.outage.items():
        _add_state(state, time, grid, steps, grid.opened_by(lost), factor)
        left = (1 - (np.arange(len(grid.lines)) == lost) / grid.lines["circuits"]).tolist()
        state.same_injection = pyo.ConstraintList()
        for bus in np.flatnonzero(np.diff(at_bus.indptr)):
            row = at_bus[[bus]]
            lines = list(zip(row.indices.tolist(), row.data.tolist(), strict=True))
            for t in time.steps:
                moved = sum(
                    sign * (left[k] * state.flows[k][t] - b.flows[k][t]) for k, sign in lines
                )
                state.same_injection.add(moved == 0)


def add_reserve_flow(
    b: Any, time: TimeAxis, ledger: Ledger, grid: Grid, steps: Sequence, lines: Sequence[int]
) -> None:
    """Headroom is sent over the rating that the flow leaves spare on these lines, as freight is."""
    b.headroom = pyo.Var(lines, (1, -1), time.steps, bounds=(0, None))
    b.spare = pyo.ConstraintList()
    for k in lines:
        ratings = {1: _in_steps(grid.forward[k], steps), -1: _in_steps(grid.reverse[k], steps)}
        for t, flow in enumerate(b.flows[k]):
            for way, rating in ratings.items():
                limit(b.spare, b.headroom[k, way, t], rating)
                if not (isinstance(rating, float) and np.isinf(rating)):
                    b.spare.add(way * flow + b.headroom[k, way, t] <= rating)
        spare = (b.headroom[k, 1, t] - b.headroom[k, -1, t] for t in time.steps)
        _send(
            ledger, FIRM, grid, k, [mw + more for mw, more in zip(b.flows[k], spare, strict=True)]
        )


def _add_state(
    b: Any, time: TimeAxis, grid: Grid, steps: Sequence, lost: int, factor: float
) -> None:
    _add_flows(b, time, grid, steps, lost, factor)
    _add_loops(b, time, grid, steps, lost, factor)


def _add_flows(
    b: Any, time: TimeAxis, grid: Grid, steps: Sequence, lost: int, factor: float
) -> None:
    """−reverse rating ≤ flow ≤ rating. A line that does not stand carries nothing."""
    forward, reverse = factor * grid.forward, factor * grid.reverse
    for rating, most in zip((forward, reverse), grid.reach(lost, factor), strict=True):
        rating[grid.optional] = most[:, None] * grid.stands[grid.optional]
        rating[np.arange(len(rating)) == lost] = 0
    b.flow = pyo.Var(range(len(grid.lines)), time.steps, bounds=(0, None))
    b.counterflow = pyo.Var(np.flatnonzero(~grid.is_fixed).tolist(), time.steps, bounds=(0, None))
    b.rating, b.flows = pyo.ConstraintList(), []
    for k, fixed in enumerate(grid.is_fixed):
        along, against = _in_steps(forward[k], steps), _in_steps(reverse[k], steps)
        for t in time.steps:
            limit(b.rating, b.flow[k, t], along)
            if fixed:
                b.flow[k, t].setlb(-against)
            else:
                limit(b.rating, b.counterflow[k, t], against)
        b.flows.append(
            [b.flow[k, t] if fixed else b.flow[k, t] - b.counterflow[k, t] for t in time.steps]
        )


def _add_loops(
    b: Any, time: TimeAxis, grid: Grid, steps: Sequence, lost: int, factor: float
) -> None:
    """Round a loop, Σ reactance × flow + shift = 0. A line that does not stand may leave a `gap`
    of up to its span in that sum, so it limits nothing."""
    loops, count = grid.loops(lost), len(grid.lines)
    x, shift = grid.reactance.tolist(), grid.shift.tolist()
    islands = sorted({k for path in loops.values() for k in path if k >= count})
    b.angle = pyo.Var(
        islands, time.steps, bounds=lambda _, k, t: (0, 0) * (k == islands[0]) or None
    )
    b.gap = pyo.Var(grid.optional.tolist(), (1, -1), time.steps, bounds=(0, None))
    b.gap_limit, b.flow_law = pyo.ConstraintList(), pyo.ConstraintList()
    for k, span in zip(grid.optional.tolist(), grid.spans(lost, factor).tolist(), strict=True):
        widest = span * (1 - _in_steps(grid.stands[k], steps))
        for t in time.steps:
            for way in (1, -1):
                limit(b.gap_limit, b.gap[k, way, t], widest)
    for k, path in loops.items():
        lines = {k: 1} | {line: -sign for line, sign in path.items() if line < count}
        scale = abs(x[k]) if grid.is_sure[k] else 1.0
        shifted = sum(sign * shift[line] for line, sign in lines.items())
        for t in time.steps:
            drop = sum(sign * x[line] / scale * b.flows[line][t] for line, sign in lines.items())
            if not grid.is_sure[k]:
                drop += b.gap[k, 1, t] - b.gap[k, -1, t]
                drop -= sum(sign * b.angle[i, t] for i, sign in path.items() if i >= count)
            b.flow_law.add(drop == -shifted / scale)


def _in_steps(row: np.ndarray, steps: Sequence) -> Any:
    return float(row[-1]) + sum(float(row[n]) * steps[n] for n in np.flatnonzero(row[:-1]).tolist())
