"""The time axis of a series: read, checked for gaps and repeats, and brought to whole hours."""

from datetime import timedelta, timezone
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from gridwright.case.reading.dates import Stamp, parse_clock, parse_stamp
from gridwright.case.reading.limits import Unreadable
from gridwright.case.reading.names import tidy_name

HOUR = pd.Timedelta(hours=1)
EXCEL_EPOCH, EXCEL_DAYS = pd.Timestamp("1899-12-30"), (20_000, 80_000)
_NUMBERED = pd.Timestamp("1970-01-01")  # hour numbers are handled as hours from here
_DAYLIGHT = (
    "If the clocks changed then, give the times with their offset (-03:00), or put a line such as "
    "'# timezone: America/Santiago' above the headings."
)


def hourly(
    values: pd.DataFrame, parts: dict[str, pd.Series], options: dict[str, str]
) -> pd.DataFrame:
    """`values` with a `time` column, in order of time, and averaged over each hour.

    All are indexed by the file's rows. `parts` holds the columns that give the time, as text.
    """
    if not len(values.index):
        raise Unreadable("it has headings but no hours", "Fill it in, or remove the table.")
    texts = {name: cells.fillna("").map(tidy_name) for name, cells in parts.items()}
    for cells in texts.values():
        if (cells == "").any():
            raise Unreadable(
                "the time is blank", "Fill it in, or remove the row.", cells.index[cells == ""][0]
            )
    times, numbered = _read(texts, options)
    times = times.sort_values(kind="stable")
    step = _step(times, numbered)
    values = values.loc[times.index]
    if step < HOUR:
        times, values = _averaged(times, values, step)
    time = ((times - _NUMBERED) // HOUR).astype(int) if numbered else times.dt.as_unit("us")
    return pd.concat([time.rename("time"), values], axis=1)


def _read(texts: dict[str, pd.Series], options: dict[str, str]) -> tuple[pd.Series, bool]:
    """The times, and whether they are hour numbers."""
    if {"year", "month", "day"} <= {*texts}:
        texts["date"] = texts.pop("year") + "-" + texts.pop("month") + "-" + texts.pop("day")
    if len(texts) == 2 and {*texts} <= {"date", "time", "hour"}:
        dates = texts["date" if "date" in texts else "time"]
        return _dated(dates, texts["hour" if "hour" in texts else "time"], options), False
    if len(texts) != 1 or {*texts} & {"year", "month", "day"}:
        raise Unreadable(
            "the time is not given in a known way",
            "Give a column time; or date and hour; or year, month, day and hour.",
        )
    (cells,) = texts.values()
    numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
    if not numbers.abs().lt(1e6).all():
        if numbers.abs().lt(1e6).mean() > 0.5:
            row = numbers.index[~numbers.abs().lt(1e6)][0]
            raise Unreadable(
                f"'{cells[row]}' is not an hour number", "Correct it, or remove the row.", row
            )
        return _dated(cells, None, options), False
    if numbers.between(*EXCEL_DAYS).all() and (numbers % 1 != 0).any():
        return (EXCEL_EPOCH + pd.to_timedelta(numbers, unit="D")).dt.round("min"), False
    return (_NUMBERED + pd.to_timedelta(numbers, unit="h")).dt.round("min"), True


def _dated(dates: pd.Series, hours: pd.Series | None, options: dict[str, str]) -> pd.Series:
    """Of the two ways to read 01/02/2024, the one that makes a regular series."""
    order = options.get("dates", "").lower()
    if order not in ("", "dmy", "mdy"):
        raise Unreadable(f"'dates: {order}' is not known", "Write dmy or mdy.")
    readings, failures = [], []
    for day_first in (True, False) if not order else (order == "dmy",):
        try:
            readings.append(_absolute(_stamps(dates, hours, day_first), options.get("timezone")))
        except Unreadable as failure:
            failures.append(failure)
    if not readings:
        raise max(failures, key=lambda failure: failure.row or 0)
    spans = [times.max() - times.min() for times in readings]
    if len(readings) == 2 and spans[0] == spans[1] and not readings[0].equals(readings[1]):
        raise Unreadable(
            f"'{dates.iloc[0]}' could have the day or the month first",
            "Write dates as 2024-02-01, or put '# dates: dmy' or '# dates: mdy' above the "
            "headings.",
            dates.index[0],
        )
    return readings[int(np.argmin(spans))]


def _stamps(dates: pd.Series, hours: pd.Series | None, day_first: bool) -> pd.DataFrame:
    known: dict[str, Stamp] = {}
    rows = []
    numbers = None if hours is None else pd.to_numeric(hours, errors="coerce")
    for row, text in dates.items():
        try:
            stamp = known.get(text) or known.setdefault(text, parse_stamp(text, day_first))
            if hours is not None and numbers is not None:
                text = f"{text} {hours[row]}"
                if stamp.clock:
                    raise ValueError(text)
                if 0 <= numbers[row] <= 25 and numbers[row] % 1 == 0:
                    stamp = stamp._replace(clock=timedelta(hours=int(numbers[row])))
                else:
                    rest, clock, offset = parse_clock(hours[row])
                    stamp = Stamp(stamp.day, clock, offset)
                    if rest:
                        raise ValueError(text)
        except (ValueError, OverflowError):
            raise Unreadable(
                f"'{text}' is not a date and time", "Write it as 2024-02-01 13:00.", row
            ) from None
        rows.append(stamp)
    stamps = pd.DataFrame(rows, dates.index)
    # Hours 1 to 24 name the end of each step; series here go by its start.
    clock = stamps["clock"]
    ending = clock.max() >= 24 * HOUR or (numbers is not None and numbers.min() == 1)
    if ending and clock.min() > pd.Timedelta(0):
        stamps["clock"] -= min(clock.min(), HOUR)
    return stamps


def _absolute(stamps: pd.DataFrame, zone: str | None) -> pd.Series:
    """With offsets or a time zone, the times all move to standard time: the smallest offset."""
    local, offset = stamps["day"] + stamps["clock"], stamps["offset"]
    if offset.isna().all():
        if zone is None:
            return local
        zoned = _in_zone(stamps, zone)
        local = zoned.dt.tz_localize(None)
        offset = local - zoned.dt.tz_convert(None)
    elif offset.isna().any():
        raise Unreadable(
            "this time has no offset, and others do",
            "Give one for all or none.",
            offset.index[offset.isna()][0],
        )
    return (local - offset + offset.min()).dt.tz_localize(timezone(offset.min().to_pytimedelta()))


def _in_zone(stamps: pd.DataFrame, name: str) -> pd.Series:
    """Hours may be as the clock shows them, or counted through a day of 23 or 25."""
    try:
        zone = ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise Unreadable(
            f"'{name}' is not a time zone", "Write it like America/Santiago."
        ) from None
    local = stamps["day"] + stamps["clock"]
    by_clock = local.dt.tz_localize(
        zone, ambiguous=~local.duplicated().to_numpy(), nonexistent="NaT"
    )
    first = np.ones(len(local), dtype=bool)
    counted = (
        stamps["day"].dt.tz_localize(zone, ambiguous=first, nonexistent="shift_forward")
        + stamps["clock"]
    )
    regular = by_clock.notna().all() and by_clock.sort_values().diff().nunique() <= 1
    return by_clock if regular else counted


def _step(times: pd.Series, numbered: bool) -> pd.Timedelta:
    def shown(time: pd.Timestamp) -> str:
        return f"hour {(time - _NUMBERED) / HOUR:g}" if numbered else f"{time:%Y-%m-%d %H:%M}"

    steps = times.diff().iloc[1:]
    hint = "" if numbered or times.dt.tz else f" {_DAYLIGHT}"
    if len(repeats := steps[steps == pd.Timedelta(0)]):
        row = repeats.index[0]
        raise Unreadable(f"{shown(times[row])} is given twice", f"Give each time once.{hint}", row)
    step = min(steps.mode().min(), HOUR) if len(steps) else HOUR
    if len(odd := steps[steps != step]):
        row = odd.index[0]
        problem = f"the series jumps from {shown(times[row] - odd[row])} to {shown(times[row])}"
        more = f" (and has {len(odd) - 1} more such gaps)" if len(odd) > 1 else ""
        raise Unreadable(
            problem + more,
            "Give a row for every hour, with no gaps." + hint * (odd[row] == 2 * HOUR),
            row,
        )
    if HOUR % step:
        raise Unreadable(
            f"a step of {step.seconds // 60} minutes does not divide an hour",
            "Give hourly values.",
            steps.index[0],
        )
    return step


def _averaged(
    times: pd.Series, values: pd.DataFrame, step: pd.Timedelta
) -> tuple[pd.Series, pd.DataFrame]:
    each = HOUR // step
    past = pd.Timedelta(minutes=times.iloc[0].minute)
    if len(times) % each or past not in (pd.Timedelta(0), step):
        row = times.index[-1 if len(times) % each and past in (pd.Timedelta(0), step) else 0]
        raise Unreadable("the series starts or ends within an hour", "Give whole hours.", row)
    starts = times.iloc[::each] - past  # a series from 00:15 names the end of each step
    means = values.to_numpy().reshape(len(starts), each, values.shape[1]).mean(axis=1)
    return starts, pd.DataFrame(means, starts.index, values.columns)
