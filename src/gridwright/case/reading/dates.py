"""Dates and clock times in their usual spellings."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from gridwright.case.reading.names import plain_key
from gridwright.case.reading.zones import offset_named

_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "ene feb mar abr may jun jul ago sep oct nov dic",
    )
    for number, name in enumerate(names.split(), 1)
} | {"set": 9}
_CLOCK = re.compile(
    r"(?:^|[ T,]+)(?P<hour>\d{1,2})"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.? ?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?"
    r"\(?(?P<zone>Z|[A-Z]{3,4}|(?:UTC|GMT)?[+-]\d\d?:?(?:\d\d)?)?\)?$",
    re.IGNORECASE,
)
_FLAG = re.compile(r"(?<=[\dm.]) ?(?:DST|\(DST\)|X|\*)$", re.IGNORECASE)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[ T:]?(\d\d)(\d\d)?(?:00)?(Z)?)?")


class Stamp(NamedTuple):
    day: datetime
    clock: timedelta  # may be 24 hours
    offset: timedelta | None  # from UTC


def is_date(text: str) -> bool:
    """Whether it reads as a date, with or without a time of day."""
    for day_first in (True, False):
        with suppress(ValueError, OverflowError):
            parse_stamp(text.strip(), day_first)
            return True
    return False


def split_flag(text: str) -> tuple[str, bool]:
    """The time without the mark of a repeated hour (`02:00 DST`, `02X`), and whether it had one."""
    bare = _FLAG.sub("", text)
    return bare, bare != text


def parse_clock(text: str) -> tuple[str, timedelta, timedelta | None]:
    """What stands before the clock time, the time, and its offset. No time means midnight."""
    found = _CLOCK.search(text)
    if not found:
        return text, timedelta(), None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if minute > 59 or second > 60 or hour * 60 + minute > (779 if found["half"] else 1440):
        raise ValueError(text)
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    offset = offset_named(found["zone"] or "")
    if found["zone"] and offset is None:
        raise ValueError(text)
    # Times filled down a spreadsheet drift by fractions of a second.
    return text[: found.start()], timedelta(hours=hour, minutes=minute + round(second / 60)), offset


def parse_stamp(text: str, day_first: bool) -> Stamp:
    """Raises `ValueError` if it is no date. `day_first` settles 01/02/2024."""
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute = (int(part or 0) for part in compact.groups()[:5])
        if minute > 59 or hour * 60 + minute > 1440:
            raise ValueError(text)
        clock = timedelta(hours=hour, minutes=minute)
        return Stamp(datetime(year, month, day), clock, timedelta() if compact[6] else None)
    date, clock, offset = parse_clock(text)
    parts = [part for part in plain_key(date).split("_") if part not in ("de", "del")]
    if len(parts) == 4 and parts[0].isalpha():  # the day of the week
        del parts[0]
    if len(parts) != 3:
        raise ValueError(text)
    named = [part[:3] in _MONTHS for part in parts]
    first, second, third = (
        _MONTHS[p[:3]] if is_month else int(p) for p, is_month in zip(parts, named, strict=True)
    )
    if len(parts[0]) == 4 and not named[0]:
        year, month, day = first, second, third
    elif named[1] or (not named[0] and (day_first or "." in date)):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    year += 2000 if year < 70 else 1900 if year < 100 else 0
    return Stamp(datetime(year, month, day), clock, offset)
