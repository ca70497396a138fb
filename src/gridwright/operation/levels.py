"""Stored energy and water from one hour to the next, and from one period to the next."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from gridwright.operation.ledger import Ledger
from gridwright.operation.time import TimeAxis


class Ends(NamedTuple):
    """What a period is given of one store or dam, in MWh."""

    start: Any
    end: Any
    headroom: Any  # to be left empty: how much fuller it is on the other days that this stands for


def levels_before(time: TimeAxis, level: Sequence[Any], ends: Sequence[Ends] | None) -> list[Any]:
    """The level that each hour starts with. With no `ends`, a period ends as it began."""
    before = [level[t] for t in time.earlier(1)]
    for period, own in zip(time.periods, ends or (), strict=False):
        before[period[0]] = own.start
    return before


def room(time: TimeAxis, size: Any, ends: Sequence[Ends] | None) -> list[Any]:
    """The highest level, by hour."""
    if ends is None:
        return [size] * len(time.steps)
    return [size - own.headroom for p, own in zip(time.periods, ends, strict=True) for _ in p]


def add_end_levels(
    b: Any, time: TimeAxis, ledger: Ledger, levels: Sequence, ends: Sequence, miss_cost: float
) -> None:
    """A period's last level + below − above = the level that it is to end with, at `miss_cost`."""
    index = range(len(ends)), range(len(time.periods))
    b.level_below, b.level_above = (pyo.Var(*index, bounds=(0, None)) for _ in range(2))
    b.end_level = pyo.ConstraintList()
    for (c, p), below in b.level_below.items():
        last, above = time.periods[p][-1], b.level_above[c, p]
        b.end_level.add(levels[c][last] + below - above == ends[c][p].end)
        ledger.cost[last].append(miss_cost / time.step_h * (below + above))
