"""The representative periods of a case, placed in its series."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import hours, zone_demand
from gridwright.common.errors import CaseError, Fault
from gridwright.common.settings import HOURS_PER_YEAR


def position(time: pd.Index, start: int | str) -> int:
    """Of a period's first hour in the series; negative if it is not there."""
    dated = isinstance(time, pd.DatetimeIndex)
    if re.fullmatch(r"-?\d{1,9}(\.0*)?", str(start)):
        number = int(float(start))
        return number if dated else int(time.get_indexer([number])[0])
    stamp = pd.to_datetime(start, format="ISO8601", errors="coerce")
    if not dated or pd.isna(stamp):
        return -1
    if time.tz is not None and stamp.tzinfo is None:  # a time on the series' own clock
        time = time.tz_localize(None)
    found = np.flatnonzero(time == stamp)
    return int(found[0]) if len(found) else -1


def period_faults(case: Case) -> Iterator[Fault]:
    time = hours(case)
    span = f"the series, which runs from {time[0]} to {time[-1]}"
    for start, length in case["periods"]["hours"].items():
        if (first := position(time, start)) not in range(len(time)):
            remedy = "Give one of its times, written as here."
            yield case.fault("periods", start, "start", f"'{start}' is not in {span}", remedy)
        elif first + length > len(time):
            problem = f"the {length:g} hours from {start} pass the end of {span}"
            yield case.fault("periods", start, "hours", problem, "Give fewer, or start earlier.")


def placed_periods(case: Case) -> pd.DataFrame:
    """The table `periods` in order of time, with the `position` of each start."""
    if faults := list(period_faults(case)):
        raise CaseError(faults)
    table, time = case["periods"].astype({"hours": int}), hours(case)
    table["position"] = [position(time, start) for start in table.index]
    return table.sort_values("position", kind="stable")


def hour_weights(case: Case) -> np.ndarray:
    """For each hour of the series, the hours of a year that it stands for; 0 outside `periods`."""
    weights = np.full(len(hours(case)), float(not case.has("periods")))
    for period in placed_periods(case).itertuples() if case.has("periods") else ():
        weights[period.position : period.position + period.hours] += period.weight
    return weights * HOURS_PER_YEAR / weights.sum()


def yearly_demand_mwh(case: Case, weighted: bool) -> pd.Series:
    """By zone: over the case's `periods` if `weighted`, and else over every hour alike."""
    demand = zone_demand(case)
    if weighted and case.has("periods"):
        return hour_weights(case) @ demand
    return HOURS_PER_YEAR * demand.mean()
