"""Improve a whole schedule, a day at a time."""

import numpy as np

from gridwright.expansion.search.state import Search
from gridwright.expansion.system import System
from gridwright.solve.solver import Solution

REACH_H = 2  # how far a start or a stop may move
WINDOW_H = 24


def windows(system: System) -> list[np.ndarray]:
    days = system.hours.groupby(["period", system.hours["hour"] // WINDOW_H]).ngroup().to_numpy()
    return [days == day for day in range(days.max() + 1)]


def improve(search: Search, best: Solution, window: np.ndarray, to_go: int) -> Solution:
    """Let the starts and stops in some hours move a little."""
    values, relaxed = best.values[search.online], search.relaxed.values[search.online]
    switches = np.abs(values - values[:, search.system.time.earlier(1)]) > 0.5
    free = search.unsettled(search.relaxed) | (np.abs(values - relaxed) > 0.5)
    for steps in range(-REACH_H, REACH_H):
        free |= switches[:, search.system.time.earlier(steps)]
    return search.solve_small(best, free & window, best.values, to_go)
