"""Stored energy and water from one hour to the next, and from one period to the next."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from gridwright.operation.ledger import COST, LEVEL_MISSED, Ledger, limit
from gridwright.operation.sizes import Terms
from gridwright.operation.time import TimeAxis


class State(NamedTuple):
    """A level that links periods, such as a store's state of charge."""

    kind: str
    name: str
    size_mwh: Terms
    retention: float = 1.0  # the share that is left after an hour
    duration_h: float = math.inf  # from full to empty
    spills: bool = False  # it is filled by the inflow of the generator `name`, and may let that go
    # The most that it can gain and lose in an hour, if known. Inflow is that times its profile.
    most_in_mw: Terms | None = None
    most_out_mw: Terms | None = None

    @property
    def key(self) -> tuple[str, str]:
        return self.kind, self.name


class Ends(NamedTuple):
    """What a period is given of one state, in MWh."""

    start: Any
    end: Any
    headroom: Any  # to be left empty: how much fuller it is on the other days that this stands for


def add_level(
    rows: Any, time: TimeAxis, level: Sequence[Any], size: Any, ends: Sequence[Ends] | None
) -> list[Any]:
    """level ≤ size − headroom. Gives the level that each hour starts with.

    With no `ends`, a period ends as it began.
    """
    before = [level[t] for t in time.earlier(1)]
    for p, period in enumerate(time.periods):
        if ends:
            before[period[0]] = ends[p].start
        for t in period if not (isinstance(size, float) and math.isinf(size)) else ():
            limit(rows, level[t], size - ends[p].headroom if ends else size)
    return before


def add_end_levels(
    b: Any, time: TimeAxis, ledger: Ledger, ends: Mapping[Any, Sequence[Ends]], miss_cost: float
) -> None:
    """A period's last level + below − above = the level that it is to end with, at `miss_cost`."""
    index, keys = (range(len(ends)), range(len(time.periods))), list(ends)
    b.level_below, b.level_above = (pyo.Var(*index, bounds=(0, None)) for _ in range(2))
    b.end_level = pyo.ConstraintList()
    for (c, p), below in b.level_below.items():
        key, last, above = keys[c], time.periods[p][-1], b.level_above[c, p]
        b.end_level.add(ledger.levels[key][last] + below - above == ends[key][p].end)
        missed = [ledger.level_weights.get(key, 1) * mwh for mwh in (below, above)]
        ledger.account(LEVEL_MISSED, key, None)[last] += missed
        ledger.account(COST, key, None)[last].append(miss_cost / time.step_h * sum(missed))
