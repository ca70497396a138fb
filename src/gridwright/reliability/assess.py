"""The loss-of-load figures of a case (LOLH, LOLE and EUE), with their tables."""

from collections.abc import Iterable
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.reliability.notes import assumptions, warnings
from gridwright.reliability.sampling import is_precise, sample
from gridwright.reliability.settings import Sampling
from gridwright.reliability.system import System
from gridwright.reliability.tally import DEPTHS_MW, LENGTHS_H, MEASURES, SHORT_YEARS, Tally
from gridwright.reliability.years import SHORT_MW
from gridwright.results.result import Result
from gridwright.results.tidy import tidy

CONFIDENCE = 0.95


def assess(case: Case, settings: Sampling, shares: Iterable[Result] = ()) -> Result:
    """Sample what stands in a case. `shares` are the results of `sample_share`, if any.

    The summary has each of `MEASURES` with its `_error` (and `_upper_bound`, where no shortfall
    was seen), the same under `zones`, `years`, `status`, `warnings` and `assumptions`. The tables
    are `by_month_and_hour`, `events`, `convergence` and `batches`.
    """
    system = System(case, settings)
    batches = sample(system, settings, shares)
    running = list(accumulate(batches))
    total = running[-1]
    precise = is_precise(system, total, settings.tolerance)
    exact = precise and not system.is_random and total.error[0].max() <= SHORT_MW
    summary = {
        **_figures(system, total, 0),
        "years": total.years,
        "status": "exact" if exact else "converged" if precise else "max_years",
        "zones": {zone: _figures(system, total, z) for z, zone in enumerate(system.zones, 1)},
    }
    summary["warnings"] = list(warnings(case, settings, summary))
    summary["assumptions"] = list(assumptions(case, settings, system))
    hours, energy = total.by_time / total.years
    times = {"month": range(1, 13), "hour": range(24)}
    tables = {
        "by_month_and_hour": tidy(times, lolh=hours, eue_mwh=energy),
        "events": _events(total),
        "convergence": pd.DataFrame({"years": r.years, **_means(r, 0)} for r in running),
        "batches": _batches(system, batches),
    }
    return Result(summary, tables)


def _means(total: Tally, place: int) -> dict[str, float]:
    figures: dict[str, float] = {}
    for name, mean, error in zip(MEASURES, total.mean[place], total.error[place], strict=True):
        figures |= {name: float(mean), f"{name}_error": float(error)}
    return figures


def _figures(system: System, total: Tally, place: int) -> dict[str, Any]:
    """Where no year was short, the chance of one is bounded, as for any run of successes.

    Nothing was seen of how bad such a year is, so the other bounds take the worst: all of it.
    """
    figures = _means(total, place)
    if total.mean[place, SHORT_YEARS] > 0:
        return figures
    chance = 1 - (1 - CONFIDENCE) ** (1 / total.years) if system.is_random else 0.0
    worst = np.zeros(len(MEASURES))
    for kind in system.kinds:
        day, weight = kind.calendar.day, kind.calendar.hour_weight
        days, events = (day[-1] + 1) * kind.calendar.day_weight, (len(day) + 1) // 2 * weight
        demand_mwh = kind.demand_mwh[place - 1] if place else kind.demand_mwh.sum()
        worst = np.maximum(worst, [len(day) * weight, days, demand_mwh, events, 1])
    bounds = zip(MEASURES, chance * worst, strict=True)
    return figures | {f"{name}_upper_bound": float(bound) for name, bound in bounds}


def _events(total: Tally) -> pd.DataFrame:
    events, hours, energy = total.by_event / total.years
    axes = {"length_up_to_h": LENGTHS_H, "depth_up_to_mw": DEPTHS_MW}
    table = tidy(axes, events=events, lolh=hours, eue_mwh=energy)
    table.insert(0, "length_over_h", np.repeat([0, *LENGTHS_H[:-1]], len(DEPTHS_MW)))
    table.insert(2, "depth_over_mw", np.tile([0, *DEPTHS_MW[:-1]], len(LENGTHS_H)))
    return table[table["events"] > 0].reset_index(drop=True)


def _batches(system: System, batches: list[Tally]) -> pd.DataFrame:
    """An empty `zone` is the whole system."""
    axes = {"batch": range(1, len(batches) + 1), "zone": ["", *system.zones], "measure": MEASURES}
    return tidy(
        axes,
        years=[np.full(batch.mean.shape, batch.years) for batch in batches],
        mean=[batch.mean for batch in batches],
        squared_deviations=[batch.squares for batch in batches],
    )
