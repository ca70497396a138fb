"""The hourly shortfall of sampled years, a few at a time."""

from collections.abc import Iterator

import numpy as np

from gridwright.reliability.dispatch import operate
from gridwright.reliability.outages import take_out
from gridwright.reliability.system import System, Year

SHORT_MW = 1e-6  # less than this is rounding, not a shortfall
CELLS_AT_ONCE = 2**19  # bounds the memory, and keeps it in the processor's cache
FIRST_BATCH_YEARS = 200


def batches(max_years: int) -> list[range]:
    """The years in batches. They grow with the sample, so that there are never many."""
    spans, start = [], 0
    while start < max_years:
        length = FIRST_BATCH_YEARS * max(start // (25 * FIRST_BATCH_YEARS), 1)
        spans.append(range(start, min(start + length, max_years)))
        start += length
    return spans


def shortfalls(
    system: System, batch: range, extra_mw: float = 0.0
) -> Iterator[tuple[Year, np.ndarray, np.ndarray]]:
    """A kind of year, the numbers of some years of that kind, and their MW short by year, zone
    and hour. `extra_mw` is a constant load, shared among the zones as their demand is."""
    zones, chances = len(system.zones), [kind.probability for kind in system.kinds]
    for start in batch[::FIRST_BATCH_YEARS]:
        random = np.random.default_rng([system.seed, start])
        drawn = random.choice(len(chances), FIRST_BATCH_YEARS, p=chances)[: batch.stop - start]
        # Zones that compete for the same help take turns, or the first listed would always win.
        turns = random.permuted(np.tile(np.arange(zones), (FIRST_BATCH_YEARS, 1)), axis=1)
        for number in np.unique(drawn):
            kind, alike = system.kinds[number], np.flatnonzero(drawn == number)
            intact = kind.available.copy()
            intact[:zones] -= extra_mw * system.demand_share[:, None]
            step = max(CELLS_AT_ONCE // intact.size, 1)
            for some in np.split(alike, range(step, len(alike), step)):
                available = np.repeat(intact[None], len(some), axis=0)
                take_out(available, start + some, system.units, kind.shapes, kind.lead_in)
                yield kind, start + some, _shortfall(system, kind, available, turns[some])


def _shortfall(system: System, kind: Year, available: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """Zero or less where there is none."""
    if not len(system.ties.sender) and not len(system.stores.zone):
        return np.negative(available, out=available)
    shortfall = np.zeros((len(available), len(system.zones), len(kind.calendar.hour)))
    operate(available, kind.inflow, system.ties, system.stores, turns, shortfall)
    return shortfall
