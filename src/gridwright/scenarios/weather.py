"""The kinds of year that a sample can draw: each weather year in each hydrology class."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import hours, zone_demand
from gridwright.common.errors import CaseError
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.scenarios.hydrology import hourly_classes, hydrology_classes
from gridwright.scenarios.settings import Hydrology

SHORTEST_YEAR_H, LONGEST_YEAR_H = 8736, 8784  # 52 weeks, and a leap year


@dataclass(frozen=True)
class Calendar:
    """Where each hour of a weather year lies, and what scales its sums to a year."""

    month: np.ndarray  # from 1
    hour: np.ndarray  # of the day, from 0
    day: np.ndarray  # of the series, from 0
    hour_weight: float
    day_weight: float


@dataclass(frozen=True)
class KindOfYear:
    probability: float
    demand: pd.DataFrame  # MW by hour and zone
    availability: pd.DataFrame  # by hour and profile
    calendar: Calendar


def firm_loads(case: Case) -> pd.DataFrame:
    """Those that can neither wait nor stop."""
    loads = case["loads"]
    return loads[loads["energy_mwh"].isna() & loads["value"].isna()]


def kinds_of_year(case: Case, hydrology: Hydrology | None) -> Iterator[KindOfYear]:
    """Weather years are equally likely, and independent of the hydrology class."""
    time, demand = hours(case), zone_demand(case)
    for load in firm_loads(case).itertuples() if case.has("loads") else ():
        share = case["availability"].get(load.capacity_profile, 1.0)
        demand[case["buses"].at[load.bus, "zone"]] += load.capacity_mw * share
    years = [(span, _calendar(time[span])) for span in weather_years(time)]
    for probability, profiles in _classes(case, hydrology):
        for span, calendar in years:
            share = probability / len(years)
            yield KindOfYear(share, demand.iloc[span], profiles.iloc[span], calendar)


def weather_years(time: pd.Index) -> list[slice]:
    """The whole years of a series; or all of it as one, if it is not made of whole years."""
    count = max(round(len(time) / HOURS_PER_YEAR), 1)
    cuts = [[len(time) * number // count // 24 * 24 for number in range(count)]]
    if isinstance(time, pd.DatetimeIndex):
        clock = time.tz_localize(None)
        anniversaries = [clock[0] + pd.DateOffset(years=number) for number in range(count)]
        cuts.insert(0, [int((clock < date).sum()) for date in anniversaries])
    for starts in cuts:
        ends = [*starts[1:], len(time)]
        if all(is_a_year(end - start) for start, end in zip(starts, ends, strict=True)):
            return list(map(slice, starts, ends))
    return [slice(0, len(time))]


def is_a_year(length_h: int) -> bool:
    return SHORTEST_YEAR_H <= length_h <= LONGEST_YEAR_H


def _calendar(time: pd.Index) -> Calendar:
    if not isinstance(time, pd.DatetimeIndex):
        new_year = "2004-01-01" if len(time) == LONGEST_YEAR_H else "2001-01-01"
        time = pd.date_range(new_year, periods=len(time), freq="h")
    day = pd.factorize(time.tz_localize(None).normalize())[0]
    scaled = HOURS_PER_YEAR / len(time), 365 / (day[-1] + 1)
    weights = (1.0, 1.0) if is_a_year(len(time)) else scaled
    return Calendar(time.month.to_numpy(), time.hour.to_numpy(), day, *weights)


def _classes(case: Case, settings: Hydrology | None) -> list[tuple[float, pd.DataFrame]]:
    if settings is not None:
        return hourly_classes(case, hydrology_classes(case, settings))
    profile = case["generators"]["profile"]
    missing = profile.notna() & ~profile.isin(case["availability"].columns)
    problem = "has a profile that only the hydrology tables define"
    remedy = "Add `hydrology: {}` to the settings, or its column to the availability table."
    if faults := case.faults("generators", missing, "profile", problem, remedy):
        raise CaseError(faults)
    return hourly_classes(case, None)
