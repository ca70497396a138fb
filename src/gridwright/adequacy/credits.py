"""Capacity credit as ELCC: the extra load that an asset allows, at the same unserved energy."""

import logging
from typing import Any

import numpy as np
import pandas as pd

from gridwright.adequacy.credited import credited
from gridwright.case.case import Case
from gridwright.reliability.settings import Sampling
from gridwright.reliability.system import System
from gridwright.reliability.years import SHORT_MW, batches, shortfalls
from gridwright.results.result import Result

log = logging.getLogger(__name__)

GROUPS = 40  # the years are dealt into these, whose spread gives the standard error
PRECISION = 0.002  # of the asset's size: how close the trials on each side of the answer lie
WORSE = 1 + 1e-9  # a ratio of unserved energy that is more than rounding


def capacity_credit(case: Case, settings: Sampling, name: str, years: int) -> Result:
    """Every trial replays the same years, so every other unit fails at the same hours."""
    asset = credited(case, name)
    present, absent = (System(c, settings, weather_of=case) for c in (asset.present, asset.absent))
    reference = _unserved(absent, years, 0.0)
    trials: dict[float, np.ndarray] = {}
    figures: dict[str, Any] = dict.fromkeys(("elcc_mw", "elcc_mw_error", "elcc_share"))
    if reference.any():
        load: float | None = 0.0
        while load is not None:
            trials[load] = _unserved(present, years, load)
            totals = {mw: groups.sum() for mw, groups in trials.items()}
            log.info("%s with %.6g MW more: %.6g MWh a year", name, load, totals[load] / years)
            load = _next_load(totals, reference.sum(), asset.capacity_mw)
        elcc, error = _crossing(trials, reference)
        figures = {"elcc_mw": elcc, "elcc_mw_error": error, "elcc_share": elcc / asset.capacity_mw}
    else:
        figures["null_reason"] = "No shortfall was seen without it, so there is none to hold equal."
    runs = [(False, 0.0, reference), *((True, mw, trials[mw]) for mw in sorted(trials))]
    group_years = np.array([len(range(group, years, GROUPS)) for group in range(len(reference))])
    table = pd.concat(
        pd.DataFrame(
            {
                "with_asset": with_asset,
                "extra_load_mw": mw,
                "group": range(1, len(groups) + 1),
                "years": group_years,
                "unserved_mwh": groups,
            }
        )
        for with_asset, mw, groups in runs
    )
    return Result({"capacity_mw": asset.capacity_mw, **figures}, {"credit_trials": table})


def _unserved(system: System, years: int, extra_mw: float) -> np.ndarray:
    """MWh, summed over the years of each group."""
    groups = np.zeros(min(GROUPS, years))
    for batch in batches(years):
        for kind, numbers, short in shortfalls(system, batch, extra_mw):
            cell = np.flatnonzero(short > SHORT_MW)
            mwh = short.ravel()[cell] * kind.calendar.hour_weight
            groups += np.bincount(numbers[cell // short[0].size] % GROUPS, mwh, len(groups))
    return groups


def _next_load(totals: dict[float, float], target: float, size_mw: float) -> float | None:
    """The next load to try, or None once the answer lies between two that are close."""
    step = PRECISION * size_mw
    high = min((mw for mw, total in totals.items() if total > target * WORSE), default=None)
    if high is None:  # an asset in the one weak zone can carry more than its size
        return 2 * max(totals) or size_mw
    low = max((mw for mw in totals if mw < high), default=None)
    if low is None or high - low <= step * 1.001:
        return None
    if totals[low] == 0 or (len(totals) > 5 and len(totals) % 2):
        return (low + high) / 2
    # Unserved energy grows about exponentially with load.
    share = np.log(target / totals[low]) / np.log(totals[high] / totals[low])
    margin = min(step, (high - low) / 2)
    return float(np.clip(low + share * (high - low), low + margin, high - margin))


def _crossing(trials: dict[float, np.ndarray], reference: np.ndarray) -> tuple[float, float]:
    """The load between the two nearest trials, and its standard error by the delta method."""
    high = min(mw for mw, groups in trials.items() if groups.sum() > reference.sum() * WORSE)
    if high == 0:
        return 0.0, 0.0
    low = max(mw for mw in trials if mw < high)
    rise = trials[high] - trials[low]
    share = (reference - trials[low]).sum() / rise.sum()
    missed = trials[low] + share * rise - reference
    error = missed.std(ddof=1) * np.sqrt(len(missed)) / rise.sum() * (high - low)
    return max(float(low + share * (high - low)), 0.0), float(error)
