"""The hours that stand for each month of the calendar."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridwright.case import series
from gridwright.case.case import Case
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.scenarios.like_hours import group_hours
from gridwright.scenarios.periods import select_periods
from gridwright.scenarios.water_settings import MONTH_H, WaterPolicy

DEFAULT_BLOCKS = 5
_SERIES = ("demand", "availability", "inflows", "market_prices")


@dataclass(frozen=True)
class Month:
    """Each frame has a row for each step. A load block is a period of one step."""

    hours: pd.DataFrame  # `period`, `hour`, `time`, and `weight`: the hours that it stands for
    demand: pd.DataFrame  # by zone
    profiles: pd.DataFrame
    market_prices: pd.DataFrame

    def weather(self, case: Case, inflows: pd.DataFrame) -> list["Weather"]:
        """For each row of `inflows`. Each river's shape is scaled to its mean, and is flat if it
        has none. Only a reservoir takes water faster than it can use it."""
        names, units = self.profiles.columns.union(inflows.columns), case["generators"]
        profile = units["profile"].dropna()
        usual = self.profiles.reindex(columns=names, fill_value=0.0).to_numpy(dtype=float)
        rivers, values = names.get_indexer(inflows.columns), np.tile(usual, (len(inflows), 1, 1))
        shape = usual[:, rivers]
        mean = self.hours["weight"].to_numpy() @ shape / MONTH_H
        shape = np.divide(shape, mean, out=np.ones_like(shape), where=mean > 0)
        values[..., rivers] = shape * inflows.to_numpy()[:, None]
        most = np.where(units["reservoir"][profile.index], np.inf, 1.0)
        shares, plants = np.minimum(values[..., names.get_indexer(profile)], most), profile.index
        return [
            Weather(pd.DataFrame(x, columns=plants), pd.DataFrame(y, columns=names))
            for x, y in zip(shares, values, strict=True)
        ]


class Weather(NamedTuple):
    shares: pd.DataFrame  # of capacity, by generator with a profile
    profiles: pd.DataFrame


def month_of_each_hour(case: Case) -> np.ndarray | None:
    """None if the series is shorter than a year. All of it then stands for each month."""
    time = series.hours(case)
    if len(time) < HOURS_PER_YEAR - 48:
        return None
    if isinstance(time, pd.DatetimeIndex):
        return time.month.to_numpy()
    return (np.arange(len(time)) % HOURS_PER_YEAR // MONTH_H + 1).astype(int)


def months_of(case: Case, settings: WaterPolicy) -> dict[int, Month]:
    """By month of the calendar, those that the study meets."""
    steps = 12 if settings.end_value == "cyclic" else min(settings.months, 12)
    numbers, of_hour = map(settings.calendar_month, range(steps)), month_of_each_hour(case)
    case = replace(case, tables=case.tables | {"periods": case["periods"].iloc[:0]})
    if of_hour is None:
        return dict.fromkeys(numbers, _month(case, settings))
    months = {}
    for number in numbers:
        within = {name: case[name][of_hour == number] for name in _SERIES if case.has(name)}
        months[number] = _month(replace(case, tables=case.tables | within), settings)
    return months


def _month(case: Case, settings: WaterPolicy) -> Month:
    time = series.hours(case)
    prices = case["market_prices"].reindex(time)
    if settings.periods:
        picked = select_periods(case, settings.periods)
        hours = picked["hours"].assign(weight=picked["hours"]["weight"] / 12)
        prices = prices.reindex(hours["time"]).reset_index(drop=True)
        return Month(hours, picked["demand"][case.zones], picked["availability"], prices)
    count = settings.blocks.count if settings.blocks else DEFAULT_BLOCKS
    hourly = series.zone_demand(case)[case.zones], series.profiles(case), prices
    count = min(count, len(np.unique(np.hstack(hourly), axis=0)))
    groups = group_hours(case, count) if count > 1 else [np.arange(len(time))]
    block = np.empty(len(time), dtype=int)
    for number, members in enumerate(groups):
        block[members] = number
    hours = pd.DataFrame(
        {
            "period": np.arange(len(groups)) + 1,
            "hour": 0,
            "time": time[[members[0] for members in groups]],
            "weight": np.bincount(block) * MONTH_H / len(time),
        }
    )
    return Month(hours, *(frame.groupby(block).mean() for frame in hourly))
