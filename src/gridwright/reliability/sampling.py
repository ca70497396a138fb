"""Sample batches of years until the answer is precise enough, in one job or in several."""

import logging
import time
from collections.abc import Iterable
from dataclasses import fields

import numpy as np
import pandas as pd

from gridwright.reliability.settings import Sampling
from gridwright.reliability.system import System
from gridwright.reliability.tally import EUE, SHORT_YEARS, Tally, tally
from gridwright.reliability.years import SHORT_MW, batches, shortfalls
from gridwright.results.result import Result

log = logging.getLogger(__name__)

FEWEST_SHORT_YEARS = 30  # with fewer, the standard error is itself too uncertain to stop by
SPARE_YEARS = 1.1  # a job samples this much more than it expects to be needed
PROGRESS_EVERY_S = 10


def sample(system: System, settings: Sampling, shares: Iterable[Result] = ()) -> list[Tally]:
    """The batches in order, up to the first at which the tolerance is met.

    `shares` only save work: a batch that they lack is sampled here, and one too many is dropped.
    So the answer does not depend on how the work was shared.
    """
    ready = {first: sums for share in shares for first, sums in _unpacked(share, system).items()}
    kept, total, progress = [], Tally.empty(len(system.zones)), _Progress()
    for batch in batches(settings.max_years):
        kept.append(ready.get(batch.start) or _sample_batch(system, batch))
        total += kept[-1]
        progress.show(total)
        if is_precise(system, total, settings.tolerance):
            break
    return kept


def sample_share(system: System, settings: Sampling, job: int, jobs: int) -> Result:
    """Every `jobs`-th batch, for as long as they suggest that all jobs together need more.

    `job` counts from 1.
    """
    sampled, total, progress = {}, Tally.empty(len(system.zones)), _Progress()
    for batch in batches(settings.max_years)[job - 1 :: jobs]:
        sampled[batch.start] = _sample_batch(system, batch)
        total += sampled[batch.start]
        progress.show(total)
        times = max(batch.stop / SPARE_YEARS / total.years, 1)
        if is_precise(system, total, settings.tolerance, times):
            break
    rows = [[first, *map(np.ravel, vars(sums).values())] for first, sums in sampled.items()]
    columns = ["first_year", *(field.name for field in fields(Tally))]
    return Result({}, {"batches": pd.DataFrame(rows, columns=columns)})


def is_precise(system: System, total: Tally, tolerance: float, times: float = 1) -> bool:
    """Whether a sample like this one, but `times` as large, meets the tolerance."""
    if not system.is_random and total.error[0, EUE] <= SHORT_MW:
        return True  # else the order in which zones are served matters, and must be sampled
    short_years = round(total.mean[0, SHORT_YEARS] * total.years * times)
    error = total.error[0, EUE] / np.sqrt(times)
    return short_years >= FEWEST_SHORT_YEARS and bool(error <= tolerance * total.mean[0, EUE])


def _sample_batch(system: System, batch: range) -> Tally:
    parts = (tally(short, kind.calendar) for kind, _, short in shortfalls(system, batch))
    return sum(parts, Tally.empty(len(system.zones)))


def _unpacked(share: Result, system: System) -> dict[int, Tally]:
    _, *like = vars(Tally.empty(len(system.zones))).values()
    return {
        first: Tally(
            int(years[0]), *(np.reshape(a, b.shape) for a, b in zip(sums, like, strict=True))
        )
        for first, years, *sums in share["batches"].itertuples(index=False)
    }


class _Progress:
    def __init__(self) -> None:
        self.shown = time.monotonic()

    def show(self, total: Tally) -> None:
        if time.monotonic() - self.shown >= PROGRESS_EVERY_S:
            self.shown = time.monotonic()
            figures = (total.years, total.mean[0, EUE], total.error[0, EUE])
            log.info("%d years: %.4g ± %.2g MWh a year unserved", *figures)
