"""Links on which power may not go round in a loop. Lossless ones alone could not burn any."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridwright.operation.network.transport import Link
from gridwright.solve.lp.loops import Loops
from gridwright.solve.lp.program import Program

LEAST_ARRIVING = (
    1e-3  # over a whole path; it keeps the limit on a switched flow in the solver's range
)


def add_way_switches(b: Any, links: Sequence[Link]) -> None:
    """A spare column for each flow of `b.sent`, if any link is lossy."""
    lossy = any(link.efficiency < 1 for link in links)
    b.way_open = pyo.Var(list(b.sent) if lossy else [], bounds=(0, 1))


def loops_of(program: Program, blocks: Sequence[Any], links: Sequence[Link], mw: Any) -> Loops:
    """`mw` is the most that could be delivered, by block of the model and then step."""
    links = links if len(blocks[0].way_open) else []
    arcs = [ends for k in links for ends in ((k.start, k.end), (k.end, k.start))]
    steps = np.size(mw) // len(blocks)

    def columns(name: str) -> np.ndarray:
        each = (program.columns(getattr(b, name) if links else []) for b in blocks)
        return np.vstack([block.reshape(len(arcs), steps).T for block in each])

    arriving = max(float(np.prod([link.efficiency for link in links])), LEAST_ARRIVING)
    return Loops(arcs, columns("sent"), columns("way_open"), np.ravel(mw) / arriving)
