"""Output limits and ramps of committed units: the two-period polytope (5j)–(5m).

It is exact for integer commitment, so the binary formulation uses it in place of (5h) and (5i).
Below, `stayed` = online − start, and `stop` = online the hour before − `stayed`.
"""

from typing import Any

from gridwright.operation.commitment.fleet import Unit
from gridwright.operation.time import TimeAxis


def add_output_limits(
    b: Any, time: TimeAxis, unit: Unit, online: list, above: list, start: list | None
) -> None:
    """(3c): above_min ≤ span × online, less (capacity − startup_ramp) in a unit's first hour (5k)
    and in its last (5j).
    """
    span, cut = unit.span_mw, unit.capacity_mw - unit.startup_ramp_mw
    if start is None or not unit.startup_ramp_binds:
        for t in time.steps:
            b.output_limit.add(above[t] - span * online[t] <= 0)
        return
    for t in time.steps:
        b.output_limit.add(above[t] - span * online[t] + cut * start[t] <= 0)
    for after, t in time.pairs():
        b.output_limit.add(
            above[t] + (cut - span) * online[t] - cut * online[after] + cut * start[after] <= 0
        )


def has_trajectories(time: TimeAxis, unit: Unit) -> bool:
    return unit.startup_ramp_binds and 2 <= unit.min_up_h < min(time.period_length)


def add_trajectories(
    b: Any, time: TimeAxis, unit: Unit, online: list, above: list, start: list
) -> None:
    """Tighter, for integer commitment: i hours after a start, or before a stop, output is still
    capacity − startup_ramp − i × ramp short of full.

    Within half the minimum up time either way a unit cannot both start and stop, so one row holds
    both ends.
    """
    cuts = [unit.capacity_mw - unit.startup_ramp_mw]
    while len(cuts) < unit.min_up_h // 2 and cuts[-1] > unit.ramp_mw:
        cuts.append(cuts[-1] - unit.ramp_mw)
    for t in time.steps:
        short = 0
        for i, cut in enumerate(cuts):
            last, off = time.earlier(-i)[t], time.earlier(-i - 1)[t]
            if time.reaches(t, i):
                short += cut * start[time.earlier(i)[t]]
            if time.reaches(t, -i - 1):
                short += cut * (online[last] - online[off] + start[off])
        b.output_limit.add(above[t] - unit.span_mw * online[t] + short <= 0)


def add_ramps(b: Any, time: TimeAxis, unit: Unit, online: list, above: list, start: list) -> None:
    """(5l): rise of above_min ≤ ramp × stayed + (startup_ramp − min_output) × start.

    (5m): its fall ≤ ramp × stayed + (startup_ramp − min_output) × stop.
    """
    if not unit.ramp_binds:
        return
    ramp, first = unit.ramp_mw, unit.startup_ramp_mw - unit.min_output_mw
    for t, before in time.pairs():
        b.ramp.add(above[t] - above[before] - ramp * online[t] + (ramp - first) * start[t] <= 0)
        b.ramp.add(
            above[before]
            - above[t]
            - first * online[before]
            + (first - ramp) * online[t]
            + (ramp - first) * start[t]
            <= 0
        )
