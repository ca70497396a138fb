"""Where sampled shortfalls are, and how deep."""

from collections import defaultdict

import numpy as np
from scipy.sparse.csgraph import connected_components

from gridwright.case.case import Case
from gridwright.reliability.settings import Sampling
from gridwright.reliability.system import System
from gridwright.reliability.years import SHORT_MW, batches, shortfalls

ENOUGH_HOURS = 5000


def short_areas(case: Case, settings: Sampling, years: int) -> dict[tuple[str, ...], np.ndarray]:
    """By area: the MW that it lacks in each of its short hours, in up to `years` sampled years.

    An area is the zones from which one more MW would reach a shortfall. So it is the whole
    system while the lines have room, and otherwise what lies behind the full ones.
    """
    system, found = System(case, settings), []
    for batch in batches(years):
        for _, _, short in shortfalls(system, batch):
            found.append(short.transpose(0, 2, 1)[(short > SHORT_MW).any(axis=1)])
        if sum(map(len, found)) >= ENOUGH_HOURS:
            break
    mw = np.concatenate(found)
    mw = mw[np.random.default_rng(settings.seed).permutation(len(mw))[: 4 * ENOUGH_HOURS]]
    joined = np.zeros((len(system.zones),) * 2, dtype=bool)
    joined[system.ties.sender, system.ties.receiver] = True
    depths = defaultdict[tuple[str, ...], list[float]](list)
    patterns, pattern_of = np.unique(mw > 0, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        zones, hours = np.flatnonzero(pattern), mw[pattern_of == number]
        count, area_of = connected_components(joined[np.ix_(zones, zones)], directed=False)
        for area in (zones[area_of == part] for part in range(count)):
            lacking = hours[:, area].sum(axis=1)
            depths[tuple(sorted(system.zones[z] for z in area))] += [*lacking[lacking > SHORT_MW]]
    return {area: np.array(depths[area]) for area in sorted(depths) if depths[area]}
