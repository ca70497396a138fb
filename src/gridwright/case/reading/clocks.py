"""From times as they are written to one clock that never changes."""

from dataclasses import dataclass
from datetime import tzinfo
from zoneinfo import ZoneInfo

import pandas as pd

from gridwright.case.reading.limits import Unreadable
from gridwright.case.reading.steps import NO_TIME, usual_step
from gridwright.case.reading.zones import USUAL_ZONES, by_clock, by_count, in_standard_time


@dataclass(frozen=True)
class Clock:
    """What a file says of its clock."""

    zones: list[tzinfo]  # those that it may mean
    changes: bool  # it flags or counts hours in a way that shows the clocks changing
    empty: pd.Series  # by row: whether it has no values


def steady_times(
    stamps: pd.DataFrame, lead: pd.Timedelta, clock: Clock
) -> tuple[pd.Series, str | None]:
    """The start of each step in standard time, and what was assumed to find it.

    Each of `stamps` is `lead` after the start of its step.
    """
    local, offset = stamps["day"] + stamps["clock"] - lead, stamps["offset"]
    if offset.notna().all():
        return in_standard_time(local, offset), None
    if offset.notna().any():
        row = offset.index[offset.isna()][0]
        raise Unreadable("this time has no offset, and others do", "Give one for all or none.", row)
    if clock.zones:
        return _best_reading(stamps, lead, clock.zones, clock.empty), None
    if clock.changes and _faults(local):
        # Only on a day when clocks do change somewhere is a short day not a gap.
        times = _best_reading(stamps, lead, list(map(ZoneInfo, USUAL_ZONES)), clock.empty)
        if _faults(times) < _faults(local):
            note = (
                "its clocks change and it names no time zone, so its times were moved to standard "
                "time. A line such as '# timezone: Europe/London' above the headings names one"
            )
            return times.dt.tz_localize(None), note
    return local, None


def _best_reading(
    stamps: pd.DataFrame, lead: pd.Timedelta, zones: list[tzinfo], empty: pd.Series
) -> pd.Series:
    """Of the ways in which operators write the day of a change, the one with fewest faults."""
    written, readings = stamps["day"] + stamps["clock"], []
    for zone in zones:
        readings.append(by_clock(written - lead, stamps["flagged"], zone))
        if lead:  # the hour after 01:00 may be written as ending at 03:00
            readings.append(by_clock(written, stamps["flagged"], zone) - lead)
        readings.append(by_count(stamps["day"], stamps["clock"] - lead, zone))
    # Some files keep an empty row for the hour that was skipped.
    complete = [t.dropna() for t in readings if t.notna().any() and (t.notna() | empty).all()]
    best = min(complete, key=_faults)
    local = best.dt.tz_localize(None)
    return in_standard_time(local, local - best.dt.tz_convert(None))


def _faults(times: pd.Series) -> float:
    """How many steps are repeated or missing."""
    steps = times.sort_values().diff().iloc[1:]
    return float(((steps / usual_step(times) - 1).abs() + (steps == NO_TIME)).sum())
