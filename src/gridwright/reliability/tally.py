"""Running sums over sampled years, of a size that does not depend on how many there are."""

from dataclasses import dataclass

import numpy as np

from gridwright.reliability.years import SHORT_MW
from gridwright.scenarios.weather import Calendar

# `lolh` is the loss-of-load hours (LOLH), and `lold` the loss-of-load expectation (LOLE) in days.
MEASURES = ("lolh", "lold", "eue_mwh", "events", "short_year_share")
EUE, SHORT_YEARS = MEASURES.index("eue_mwh"), MEASURES.index("short_year_share")
# The upper ends of the classes of event.
LENGTHS_H = np.array([1, 2, 3, 4, 6, 8, 12, 24, 48, 168, np.inf])
DEPTHS_MW = np.array([*(m * 10.0**e for e in range(6) for m in (1, 2, 5)), np.inf])


@dataclass
class Tally:
    years: int
    mean: np.ndarray  # by place (the system, then each zone) and measure
    squares: np.ndarray  # the sum of squared deviations from that mean
    by_time: np.ndarray  # sums of hours and MWh, by month and hour of the day
    by_event: np.ndarray  # sums of events, hours and MWh, by length and depth

    @classmethod
    def empty(cls, zones: int) -> "Tally":
        places = (1 + zones, len(MEASURES))
        classes = (3, len(LENGTHS_H), len(DEPTHS_MW))
        return cls(0, np.zeros(places), np.zeros(places), np.zeros((2, 12, 24)), np.zeros(classes))

    def __add__(self, other: "Tally") -> "Tally":
        years, apart = self.years + other.years, other.mean - self.mean
        return Tally(
            years,
            self.mean + apart * (other.years / years),
            self.squares + other.squares + apart**2 * (self.years * other.years / years),
            self.by_time + other.by_time,
            self.by_event + other.by_event,
        )

    @property
    def error(self) -> np.ndarray:
        """The standard error of each mean."""
        return np.sqrt(self.squares / max(self.years - 1, 1) / self.years)


def tally(shortfall: np.ndarray, calendar: Calendar) -> Tally:
    """`shortfall` is MW by year, zone and hour."""
    years, zones, hours = shortfall.shape
    cell = np.flatnonzero(shortfall > SHORT_MW)
    mw, (series, hour) = shortfall.ravel()[cell], np.divmod(cell, hours)
    by_zone = _measures(series, hour, mw, years * zones, calendar).reshape(years, zones, -1)

    cell, together = np.unique(series // zones * hours + hour, return_inverse=True)
    mw, (year, hour) = np.bincount(together, mw), np.divmod(cell, hours)
    yearly = np.hstack([_measures(year, hour, mw, years, calendar)[:, None], by_zone])

    sums = Tally.empty(zones)
    when = (calendar.month[hour] - 1, calendar.hour[hour])
    for table, amount in zip(sums.by_time, (np.ones_like(mw), mw), strict=True):
        np.add.at(table, when, amount * calendar.hour_weight)
    first = np.flatnonzero(_starts_event(year, hour))
    length, depth = np.diff(first, append=len(hour)), np.maximum.reduceat(mw, first)
    kind = (LENGTHS_H.searchsorted(length), DEPTHS_MW.searchsorted(depth - SHORT_MW))
    sizes = (np.ones_like(length), length, np.add.reduceat(mw, first))
    for table, size in zip(sums.by_event, sizes, strict=True):
        np.add.at(table, kind, size * calendar.hour_weight)
    # Taken about the first year, so that years that are all alike have no error at all.
    mean = yearly[0] + (yearly - yearly[0]).mean(axis=0)
    return Tally(years, mean, ((yearly - mean) ** 2).sum(axis=0), sums.by_time, sums.by_event)


def _measures(
    series: np.ndarray, hour: np.ndarray, mw: np.ndarray, count: int, calendar: Calendar
) -> np.ndarray:
    """`MEASURES` for each of `count` series, from their short hours in order."""
    new_day = (np.diff(series, prepend=-1) != 0) | (np.diff(calendar.day[hour], prepend=-1) != 0)
    hours = np.bincount(series, minlength=count)
    return np.column_stack(
        [
            hours * calendar.hour_weight,
            np.bincount(series, new_day, count) * calendar.day_weight,
            np.bincount(series, mw, count) * calendar.hour_weight,
            np.bincount(series, _starts_event(series, hour), count) * calendar.hour_weight,
            hours > 0,
        ]
    )


def _starts_event(series: np.ndarray, hour: np.ndarray) -> np.ndarray:
    return (np.diff(series, prepend=-1) != 0) | (np.diff(hour, prepend=-1) != 1)
