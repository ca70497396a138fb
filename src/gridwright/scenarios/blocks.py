"""Load blocks: a year as a few levels of demand, with no chronology."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.periods import hour_weights
from gridwright.case.series import bus_demand, hours
from gridwright.case.tables import SERIES
from gridwright.common.errors import GridwrightError
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.scenarios.like_hours import distinct_hours, group_hours
from gridwright.scenarios.settings import Block, CutBlocks

DEFAULT_COUNT = 24


@dataclass
class LoadBlocks:
    """Each is indexed by block."""

    hours: pd.Series  # a year
    demand: pd.DataFrame  # MW by bus
    availability: pd.DataFrame  # by profile

    @property
    def share_of_year(self) -> float:
        """What yearly costs are scaled by. Within a day of a year, as in a leap year, it is 1."""
        total = float(self.hours.sum())
        return 1.0 if abs(total - HOURS_PER_YEAR) <= 24 else total / HOURS_PER_YEAR

    def warnings(self) -> list[str]:
        if self.share_of_year == 1:
            return []
        return [
            f"The load blocks add up to {self.hours.sum():,g} h, not a year's 8,760. Every yearly "
            f"figure is for those hours, and {self.share_of_year:.1%} of investment and fixed "
            "costs is charged."
        ]


def load_blocks(case: Case, blocks: CutBlocks | dict[str, Block] | None) -> LoadBlocks:
    """A block given outright scales each bus's peak, and takes each profile's overall mean.

    With no `blocks`, they are the series' distinct hours, or are cut from it if those are many.
    Where the case has `periods`, hours count by their weights.
    """
    demand, availability = bus_demand(case), case["availability"].reindex(hours(case))
    weights = hour_weights(case)

    def mean(series: pd.DataFrame, members: np.ndarray) -> pd.Series:
        return weights[members] @ series.iloc[members] / weights[members].sum()

    rows: dict[str, tuple[float | None, pd.Series, pd.Series]] = {}
    counted = np.flatnonzero(weights)
    if isinstance(blocks, CutBlocks) and not case.has("availability"):
        case.require("demand", "blocks: {count: ...} cuts its blocks from it")
    if not isinstance(blocks, dict):
        series = {name: case[name].iloc[counted] for name in SERIES if case.has(name)}
        within = replace(case, tables=case.tables | series)
        count = blocks.count if blocks else min(distinct_hours(within), DEFAULT_COUNT)
        if count > len(counted):
            raise GridwrightError(f"blocks: count is more than the case's {len(counted)} hours.")
        for number, group in enumerate(group_hours(within, count), 1):
            members = counted[group]
            row = weights[members].sum(), mean(demand, members), mean(availability, members)
            rows[f"block {number}" if blocks or count > 1 else "all year"] = row
    else:
        peak = demand.max().where(demand.mean() >= 0, demand.min())
        overall = mean(availability, counted)
        for name, block in blocks.items():
            if block.hours_of_day is None:
                rows[name] = (block.hours, peak * block.demand_factor, overall)
                continue
            case.require("demand", f"the block '{name}' averages it over hours_of_day")
            inside, share = _within_day(demand.index, weights, name, *block.hours_of_day)
            length = block.hours or HOURS_PER_YEAR * share
            rows[name] = (length, mean(demand, inside), mean(availability, inside))
    index = pd.Index(rows, name="block")
    lengths, demands, profiles = zip(*rows.values(), strict=True)
    return LoadBlocks(
        pd.Series(lengths, index, dtype=float),
        pd.DataFrame(np.array(demands), index, demand.columns),
        pd.DataFrame(np.array(profiles), index, availability.columns),
    )


def _within_day(
    time: pd.Index, weights: np.ndarray, name: str, first: int, last: int
) -> tuple[np.ndarray, float]:
    """Which hours with a weight lie in [first, last), and that span's share of a day.

    Hour numbers start at midnight with the first row.
    """
    hour = time.hour.to_numpy() if isinstance(time, pd.DatetimeIndex) else np.arange(len(time)) % 24
    span = (last - first) % 24 or (24 if last != first else 0)
    inside = ((hour - first) % 24 < span) & (weights > 0)
    if not inside.any():
        raise GridwrightError(
            f"blocks.{name}: no hour of the case lies in hours_of_day [{first}, {last}]. "
            "Widen it, or give longer series."
        )
    return inside, span / 24
