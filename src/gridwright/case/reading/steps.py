"""From a series' own steps to whole hours: repeats and gaps are found, and short gaps filled."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridwright.case.reading.limits import Unreadable, check_size
from gridwright.common.words import count, listed

HOUR, NO_TIME = pd.Timedelta(hours=1), pd.Timedelta(hours=0)
DAY = 24 * HOUR
WIDEST_OFFSET = 14 * HOUR  # of any time zone from UTC
NUMBERED = pd.Timestamp("1970-01-01")  # hour numbers are handled as hours from here
LONGEST_FILLED = 6 * HOUR
LONG_STEPS = tuple(hours * HOUR for hours in (2, 3, 4, 6, 8, 12))
FILL_GAPS = (
    f"To fill gaps of up to {LONGEST_FILLED // HOUR} hours, put the line '# gaps: interpolate' "
    "above the headings."
)
_DAYLIGHT = (
    "If the clocks changed then, give the times with their offset (-03:00), or put a line such as "
    "'# timezone: America/Santiago' above the headings."
)


@dataclass(frozen=True)
class Axis:
    times: pd.Series  # by the file's row
    numbered: bool = False  # given as hour numbers
    step: pd.Timedelta | None = None  # where the file states it
    are_starts: bool = False  # known to be the start of each step
    note: str | None = None  # what had to be assumed

    def shown(self, time: pd.Timestamp) -> str:
        return f"hour {(time - NUMBERED) / HOUR:g}" if self.numbered else f"{time:%Y-%m-%d %H:%M}"


def usual_step(times: pd.Series) -> pd.Timedelta:
    """The commonest step. One that no series would have is taken as an hour, with gaps."""
    steps = times.drop_duplicates().sort_values().diff().dropna()
    step = steps.mode().min() if len(steps) else HOUR
    long = len(steps) > 1 and step in LONG_STEPS and step == steps.min()
    return step if long else min(step, HOUR)


def after_missing_leap_day(times: pd.Series, step: pd.Timedelta = HOUR) -> pd.Series:
    """For each time in order, whether 29 February was left out just before it.

    The day may have been cut on another clock than the one in which the times are written.
    """
    after = times.diff() == step + DAY
    for at in np.flatnonzero(after):
        time = times.iloc[at].tz_localize(None)
        march = pd.Timestamp(time.year, 3, 1)
        after.iloc[at] = time.is_leap_year and abs(time - march) <= WIDEST_OFFSET
    return after


def hourly(values: pd.DataFrame, axis: Axis, fill: bool) -> tuple[pd.DataFrame, list[str]]:
    """`values` by the hour, in order and with a `time` column; and what was done to them.

    The index stays the file's row. With `fill`, short gaps and blanks are interpolated.
    """
    times = axis.times.sort_values(kind="stable")
    step = axis.step or usual_step(times)
    leaps = after_missing_leap_day(times, step) & (not axis.numbered)
    steps = (times.diff() - leaps * DAY).iloc[1:]
    _check_steps(times, steps, step, axis, fill)
    if not values.index.equals(times.index):  # else spare a copy, which may be gigabytes
        values = values.loc[times.index]
    notes = [axis.note] if axis.note else []
    if leaps.any():
        notes.append(
            f"it leaves out 29 February {listed(times[leaps].dt.year)}, as series of 8,760 hours "
            "a year do. That is taken as no gap, and the other hours keep their dates"
        )
    if fill:
        copies = np.append((steps // step).to_numpy(int), 1)
        times, values = _filled(*_spread(times, values, copies, step), step, axis, notes)
    if step < HOUR:
        times, values = _averaged(times, values, step, axis.are_starts)
    elif step > HOUR:
        length_h = step // HOUR
        notes.append(f"its steps are {length_h} hours long, and each value holds for all of them")
        times, values = _spread(times, values, np.full(len(times), length_h), HOUR)
    time = ((times - NUMBERED) // HOUR).astype(int) if axis.numbered else times.dt.as_unit("us")
    return pd.concat([time.rename("time"), values], axis=1), notes


def _check_steps(
    times: pd.Series, steps: pd.Series, step: pd.Timedelta, axis: Axis, fill: bool
) -> None:
    hint = "" if axis.numbered or times.dt.tz else f" {_DAYLIGHT}"
    if len(repeats := steps[steps == NO_TIME]):
        row = repeats.index[0]
        problem = f"{axis.shown(times[row])} is given twice"
        raise Unreadable(problem, f"Give each time once.{hint}", row)
    fillable = (steps % step == NO_TIME) & (steps - step <= LONGEST_FILLED)
    if len(odd := steps[(steps != step) & ~(fillable & fill)]):
        row = odd.index[0]
        before, after = axis.shown(times[row] - odd[row]), axis.shown(times[row])
        more = f" (and has {len(odd) - 1} more such gaps)" if len(odd) > 1 else ""
        remedy = "Give a row for every hour, with no gaps." + hint * (odd[row] == step + HOUR)
        limit = f"Only whole steps are filled, up to {LONGEST_FILLED // HOUR} hours of them."
        remedy += f" {limit if fill else FILL_GAPS}"
        raise Unreadable(f"the series jumps from {before} to {after}{more}", remedy, row)
    if HOUR % step and step not in LONG_STEPS:
        problem = f"a step of {step / HOUR * 60:g} minutes divides neither an hour nor a day"
        raise Unreadable(problem, "Give hourly values.", times.index[min(1, len(steps))])


def _spread(
    times: pd.Series, values: pd.DataFrame, copies: np.ndarray, step: pd.Timedelta
) -> tuple[pd.Series, pd.DataFrame]:
    """Each row so many times over, a step apart."""
    check_size(rows=int(copies.sum()), columns=values.shape[1])
    source = np.arange(len(times)).repeat(copies)
    copy = np.arange(len(source)) - (copies.cumsum() - copies)[source]
    return times.iloc[source] + copy * step.to_timedelta64(), values.iloc[source]


def _filled(
    times: pd.Series, values: pd.DataFrame, step: pd.Timedelta, axis: Axis, notes: list[str]
) -> tuple[pd.Series, pd.DataFrame]:
    """Interpolate blanks, and the rows that are copies made to stand in a gap."""
    cells = values.to_numpy(dtype=float, copy=True)
    cells[times.index.duplicated()] = np.nan
    missing = np.isnan(cells)
    for column in np.flatnonzero(missing.any(axis=0)):
        known = np.flatnonzero(~missing[:, column])
        bounds = np.concatenate([[-1], known, [len(cells)]])
        most = np.full(len(bounds) - 1, LONGEST_FILLED // step)
        most[[0, -1]] = 0  # nothing lies beyond an end to draw a line to
        if len(unfit := np.flatnonzero(np.diff(bounds) - 1 > most)):
            at = bounds[unfit[0]] + 1
            raise Unreadable(
                f"'{values.columns[column]}' has no value from {axis.shown(times.iloc[at])}",
                f"Fill it in. Only gaps of up to {LONGEST_FILLED // HOUR} hours between two "
                "values are interpolated.",
                times.index[at],
            )
        cells[:, column] = np.interp(np.arange(len(cells)), known, cells[known, column])
    if (short := missing.any(axis=1)).any():
        gaps = int((short[1:] & ~short[:-1]).sum())
        notes.append(
            f"{count(int(short.sum()), 'hour' if step == HOUR else 'step')} in "
            f"{count(gaps, 'gap')} had values filled by interpolation, the first at "
            f"{axis.shown(times[short].iloc[0])}"
        )
    return times, pd.DataFrame(cells, times.index, values.columns)


def _averaged(
    times: pd.Series, values: pd.DataFrame, step: pd.Timedelta, are_starts: bool
) -> tuple[pd.Series, pd.DataFrame]:
    each = HOUR // step
    past = pd.Timedelta(minutes=times.iloc[0].minute)
    # A series from 00:15 names the end of each step.
    starts_whole = past == NO_TIME or (past == step and not are_starts)
    if len(times) % each or not starts_whole:
        row = times.index[-1 if starts_whole else 0]
        raise Unreadable("the series starts or ends within an hour", "Give whole hours.", row)
    starts = times.iloc[::each] - past
    means = values.to_numpy().reshape(len(starts), each, values.shape[1]).mean(axis=1)
    return starts, pd.DataFrame(means, starts.index, values.columns)
