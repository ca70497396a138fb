"""The time axis of a series, from the columns that give it."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta, tzinfo

import pandas as pd

from gridwright.case.reading.clocks import Clock, steady_times
from gridwright.case.reading.dates import Stamp, parse_clock, parse_stamp, split_flag
from gridwright.case.reading.headings import TimeHeading
from gridwright.case.reading.limits import Unreadable
from gridwright.case.reading.names import tidy_name
from gridwright.case.reading.steps import DAY, NO_TIME, NUMBERED, Axis, usual_step
from gridwright.case.reading.zones import zone_named, zones_meant

EXCEL_EPOCH, EXCEL_DAYS = pd.Timestamp("1899-12-30"), (20_000, 80_000)
PERIODS_IN_A_DAY = (24, 48, 96, 144, 288)
_INTERVAL = r"(?i)^(.*(?::\d\d|[ap]\.?m).*?)(?: (?:[-–—]|to) |/(?=\d{4}-\d\d-\d\dT))(.+)$"
_TIGHT_INTERVAL = r"^(.*\d:\d\d)[-–](\d\d?:\d\d)$"  # looks like a time and its offset
_PVGIS = r"\d{8}:\d\d[0-5]\d"
_HOUR_RANGE = r"^(\d\d?) ?[-–] ?(\d\d?)$"


@dataclass(frozen=True)
class _Written:
    """The time as text, by row."""

    dates: pd.Series  # with the hour, if there are no `hours`
    hours: pd.Series | None
    flagged: pd.Series
    edge: str | None
    step: pd.Timedelta | None
    counted: bool  # `hours` are periods of `step`, numbered from 1


def read_axis(
    columns: dict[TimeHeading, pd.Series], options: dict[str, str], empty: pd.Series
) -> Axis:
    """`columns` hold text by the file's row, one for each part. `empty` rows have no values."""
    if not len(empty):
        raise Unreadable("it has headings but no hours", "Fill it in, or remove the table.")
    texts = {heading.part: cells.fillna("").map(tidy_name) for heading, cells in columns.items()}
    flags, zones = texts.pop("flag", None), texts.pop("zone", None)
    for cells in texts.values():
        if len(blank := cells.index[cells == ""]):
            raise Unreadable("the time is blank", "Fill it in, or remove the row.", blank[0])
    dates, hours = _dates_and_hours(texts)
    edge = next((heading.edge for heading in columns if heading.edge), None)
    meant = _zones(next((h.zone for h in columns if h.zone), None), options.get("timezone"))
    if hours is None and (serial := _numbers(dates)) is not None:
        if not (serial.between(*EXCEL_DAYS).all() and (serial % 1 != 0).any()):
            return Axis((NUMBERED + pd.to_timedelta(serial, unit="h")).dt.round("min"), True)
        dates = (EXCEL_EPOCH + pd.to_timedelta(serial, unit="D")).dt.round("min").astype(str)

    note = None
    if dates.str.fullmatch(_PVGIS).all() and dates.str[-2:].nunique() == 1:
        dates = dates.str[:-2]  # the minutes say when the satellite passed
        note = "its times are written as PVGIS does, and each stands for the hour in which it lies"
        if not meant:
            note += ". PVGIS gives UTC: if other series do not, name the time zone of each"

    clocks, step = _interval_starts(dates if hours is None else hours)
    edge = "start" if step else edge
    parts = [split_flag(text) for text in clocks]
    clocks = pd.Series([text for text, _ in parts], clocks.index)
    flagged = pd.Series([flag for _, flag in parts], clocks.index) | _flags(flags)
    if zones is not None:
        clocks = (clocks + " " + zones).str.strip()
    counted = "period" in texts and step is None and _numbers(clocks) is not None
    step = _period_length(dates, clocks) if counted else step
    dates, hours = (clocks, None) if hours is None else (dates, clocks)
    changes = counted or flags is not None or flagged.any() or (clocks == "25").any()
    written = _Written(dates, hours, flagged, edge, step, counted)
    axis = _dated(written, Clock(meant, bool(changes), empty), options.get("dates", "").lower())
    return replace(axis, note=axis.note or note)


def _dates_and_hours(texts: dict[str, pd.Series]) -> tuple[pd.Series, pd.Series | None]:
    if {"year", "month", "day"} <= {*texts}:
        texts["date"] = texts.pop("year") + "-" + texts.pop("month") + "-" + texts.pop("day")
    for day, hour in (("date", "time"), ("date", "hour"), ("date", "period"), ("time", "hour")):
        if {*texts} == {day, hour}:
            return texts[day], texts[hour]
    if len(texts) != 1 or {*texts} & {"year", "month", "day"}:
        remedy = "Give a column time; or date and hour; or year, month, day and hour."
        raise Unreadable("the time is not given in a known way", remedy)
    return next(iter(texts.values())), None


def _zones(in_heading: str | None, stated: str | None) -> list[tzinfo]:
    """A stated zone says what a heading's abbreviation means; UTC means only one thing."""
    name = in_heading if stated is None or in_heading == "utc" else stated
    if name is None:
        return []
    if (zone := zone_named(name)) is None:
        raise Unreadable(f"'{name}' is not a time zone", "Write it like America/Santiago.")
    return [zone] if name == stated else zones_meant(name) or [zone]


def _numbers(cells: pd.Series) -> pd.Series | None:
    """The cells as numbers, unless most are something else."""
    numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
    fit = numbers.abs().lt(1e6)
    if fit.mean() > 0.5 and not fit.all():
        row = numbers.index[~fit][0]
        problem = f"'{cells[row]}' is not an hour number"
        raise Unreadable(problem, "Correct it, or remove the row.", row)
    return numbers if fit.all() else None


def _flags(cells: pd.Series | None) -> pd.Series | bool:
    if cells is None:
        return False
    flagged = cells.str.lower().isin(("y", "yes", "true", "1"))
    if len(odd := cells[~flagged & ~cells.str.lower().isin(("n", "no", "false", "0", ""))]):
        problem = f"the flag '{odd.iloc[0]}' is neither yes nor no"
        raise Unreadable(problem, "Write Y for the repeated hour, and else N.", odd.index[0])
    return flagged


def _interval_starts(cells: pd.Series) -> tuple[pd.Series, pd.Timedelta | None]:
    """Of `00:00 - 01:00` and its like, the starts and the usual length."""
    for pattern, least in ((_INTERVAL, 1), (_HOUR_RANGE, 1), (_TIGHT_INTERVAL, 3)):
        if not re.match(pattern, cells.iloc[0]):
            continue
        ends = cells.str.extract(pattern)
        if ends[1].nunique() < least:
            continue
        lengths = []
        for row, *pair in ends.fillna("").itertuples():
            try:
                start, end = (_time_of_day(split_flag(text)[0]) for text in pair)
            except ValueError:
                problem = f"'{cells[row]}' is not an interval, as the first row's time is"
                raise Unreadable(problem, "Write every time the same way.", row) from None
            lengths.append((end - start) % DAY or DAY)
        return ends[0], pd.Series(lengths).mode().min().ceil("5min")  # 00:59 ends an hour
    return cells, None


def _time_of_day(text: str) -> timedelta:
    rest, clock, _ = parse_clock(f"{text}:00" if text.isdigit() else text)
    if rest == text:
        raise ValueError(text)
    return clock


def _period_length(dates: pd.Series, periods: pd.Series) -> pd.Timedelta:
    """The length of numbered periods, from how many a day has."""
    numbers = pd.to_numeric(periods, errors="coerce")
    if len(odd := periods[~((numbers >= 1) & (numbers % 1 == 0))]):
        problem = f"'{odd.iloc[0]}' is not the number of a period"
        raise Unreadable(problem, "Number each day's periods from 1.", odd.index[0])
    last = numbers.groupby(dates).max()
    for each in PERIODS_IN_A_DAY:
        in_hour = each // 24
        if last.isin((each - in_hour, each, each + in_hour)).any() and last.max() <= each + in_hour:
            return DAY / each
    problem = f"a day has {last.max():g} periods, so their length is not clear"
    remedy = "Give whole days of 24, 48, 96, 144 or 288 periods, or give times."
    raise Unreadable(problem, remedy, numbers.idxmax())


def _dated(written: _Written, clock: Clock, order: str) -> Axis:
    """Of the two ways to read 01/02/2024, the one that makes a regular series."""
    order = "" if order[:1].isdigit() else order  # a comment that says which dates it covers
    if order not in ("", "dmy", "mdy"):
        raise Unreadable(f"'dates: {order}' is not known", "Write dmy or mdy.")
    readings, failures = [], []
    for day_first in (True, False) if not order else (order == "dmy",):
        try:
            stamps = _stamps(written, day_first)
            lead = _lead(stamps, written)
            times, note = steady_times(stamps, lead, clock)
            readings.append(Axis(times, False, written.step, bool(lead or written.edge), note))
        except Unreadable as failure:
            failures.append(failure)
    if not readings:
        raise max(failures, key=lambda failure: failure.row or 0)
    spans = [axis.times.max() - axis.times.min() for axis in readings]
    if spans[1:] == spans[:1] and not readings[0].times.equals(readings[1].times):
        raise Unreadable(
            f"'{written.dates.iloc[0]}' could have the day or the month first",
            "Write dates as 2024-02-01, or put '# dates: dmy' or '# dates: mdy' above the "
            "headings.",
            written.dates.index[0],
        )
    return readings[spans.index(min(spans))]


def _stamps(written: _Written, day_first: bool) -> pd.DataFrame:
    known: dict[str, Stamp] = {}
    rows, hours = [], written.hours
    for row, text in written.dates.items():
        try:
            stamp = known.get(text) or known.setdefault(text, parse_stamp(text, day_first))
            if stamp.day.year == 9999:  # how databases write "no date"
                raise ValueError(text)
            if hours is not None:
                text = f"{text} {hours[row]}"
                stamp = _with_hour(stamp, hours[row], written.step if written.counted else None)
        except (ValueError, OverflowError):
            problem = f"'{text}' is not a date and time"
            raise Unreadable(problem, "Write it as 2024-02-01 13:00.", row) from None
        rows.append(stamp)
    return pd.DataFrame(rows, written.dates.index).assign(flagged=written.flagged)


def _with_hour(date: Stamp, hour: str, period: pd.Timedelta | None) -> Stamp:
    if date.clock:
        raise ValueError(hour)
    if period:
        return date._replace(clock=period * int(float(hour)))
    if whole := re.fullmatch(r"0*([01]?\d|2[0-5])(?:\.0*)?", hour):
        return date._replace(clock=timedelta(hours=int(whole[1])))
    rest, clock, offset = parse_clock(re.sub(r"^(\d\d?)(?= [A-Z]{3})", r"\1:00", hour))
    if rest:
        raise ValueError(hour)
    return Stamp(date.day, clock, offset)


def _lead(stamps: pd.DataFrame, written: _Written) -> pd.Timedelta:
    """How long after the start of its step each time is. Series here go by the start."""
    clock = stamps["clock"]
    if written.edge == "start" and not written.counted:
        return NO_TIME
    step = written.step or usual_step(stamps["day"] + clock)
    if written.edge == "end" or written.counted:
        return step
    # Hours 1 to 24 name the end of each step.
    from_one = written.hours is not None and pd.to_numeric(written.hours, "coerce").min() == 1
    return min(clock.min(), step) if from_one or clock.max() >= DAY else NO_TIME
