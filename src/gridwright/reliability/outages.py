"""Up and down spells of every unit, drawn as lengths.

A unit's year depends only on the unit's key and the year's number. So any job can draw any year,
and a unit fails at the same hours whatever else is in the system.
"""

import math
from typing import NamedTuple

import numpy as np

from gridwright.reliability.jit import jit


class Units(NamedTuple):
    """What can fail, with an entry for each unit. Entries with one key fail together."""

    key: np.ndarray
    row: np.ndarray  # of the array of available MW, which loses `size_mw` × its shape
    shape: np.ndarray
    size_mw: np.ndarray
    outage_rate: np.ndarray
    failure_chance: np.ndarray  # in an hour
    repair_chance: np.ndarray


# SplitMix64 (Steele, Lea and Flood 2014). NumPy's generators take longer to seed than a unit's
# whole year takes to draw.
_STEP = np.uint64(0x9E3779B97F4A7C15)


@jit()
def _mixed(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@jit()
def _uniform(state: np.uint64) -> float:
    """Above 0 and below 1."""
    return (float(_mixed(state) >> np.uint64(12)) + 0.5) / 2.0**52


@jit(nogil=True, error_model="numpy")
def take_out(
    available: np.ndarray, years: np.ndarray, units: Units, shapes: np.ndarray, lead_in: int
) -> None:
    """Subtract outages from `available`, which is MW by year, row and hour.

    A unit is in its stationary state at hour `lead_in`, where the year starts. The chain is
    reversible, so the hours before are drawn backwards from there, and change nothing after.
    """
    hours = available.shape[2]
    for u in range(len(units.key)):
        stay_up = math.log1p(-units.failure_chance[u])
        stay_down = math.log1p(-units.repair_chance[u])
        shape, size = shapes[units.shape[u]], units.size_mw[u]
        for y in range(len(years)):
            row = available[y, units.row[u]]
            state = _mixed(_mixed(units.key[u]) + np.uint64(years[y]) * _STEP)
            starts_down = _uniform(state) < units.outage_rate[u]
            for forwards in (True, False):
                # Going back, the first spell includes the year's first hour, which is done.
                down, done = starts_down, 0 if forwards else -1
                span = hours - lead_in if forwards else lead_in
                while done < span:
                    state += _STEP
                    further = abs(math.log(_uniform(state)) / (stay_down if down else stay_up))
                    until = min(done + 1 + int(min(further, hours)), span)
                    if down:
                        first = lead_in + done if forwards else lead_in - until
                        last = lead_in + until if forwards else lead_in - max(done, 0)
                        _subtract(row[first:last], shape[first:last], size)
                    down, done = not down, until


@jit(inline="always")
def _subtract(available: np.ndarray, shape: np.ndarray, size: float) -> None:
    for hour in range(len(available)):
        available[hour] -= size * shape[hour]
