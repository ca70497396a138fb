"""The headings under which a series gives its time, such as `Time (CET/CEST)` or `Hour Ending`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import pandas as pd

from gridwright.case.reading.limits import MOST_COLUMNS
from gridwright.case.reading.names import NO_NAMES, TIME_PARTS, CaseNames, plain_key
from gridwright.case.reading.zones import ZONE_WORDS, zone_named

_WRITTEN_ZONE = re.compile(r"(?:UTC|GMT) ?[+-]\d\d?(?::?\d\d)?|[A-Z][a-z]+(?:/[A-Z][\w-]+)+")
_DATE_AND_CLOCK = re.compile(r"\d[-/.]\w+[-/.]\d+[ T]+\d\d?:\d\d")
_PARTS = TIME_PARTS | {
    **dict.fromkeys(("time_stamp", "time_hour", "timestamp_hour", "datetime_hour"), "time"),
    **dict.fromkeys(("timeindex", "minutes1", "minutes5", "minutes15"), "time"),
    **dict.fromkeys(("settlementdate", "operday", "datum"), "date"),
    **dict.fromkeys(("hours", "hr"), "hour"),
    **dict.fromkeys(("period", "periodo", "interval", "mtu"), "period"),
}
_WORD_BREAK = re.compile(r"(?<=[a-z\d])(?=[A-Z])|(?i:(?=(?:utc|dk)$))")
_WHOLE_TIMES = ({"hour"}, {"date", "hour"}, {"date", "period"}, {"year", "month", "day", "hour"})
_EDGES = {
    **dict.fromkeys(("start", "starting", "begin", "beginning", "from"), "start"),
    **dict.fromkeys(("end", "ending", "ended", "to"), "end"),
}
_FILLERS = {"local", "at", "of", "in", "the", "number", "data", "prevailing"}
_FILLERS |= {"settlement", "trading", "delivery", "oper", "operating", "market"}
_BESIDE = {
    **dict.fromkeys(("time_zone", "timezone"), "zone"),
    **dict.fromkeys(("dstflag", "dst_flag", "repeated_hour", "repeated_hour_flag"), "flag"),
    "repeatedhourflag": "flag",
}


@dataclass(frozen=True)
class TimeHeading:
    part: str  # time, date, hour, period, year, month, day, zone or flag
    zone: str | None = None
    edge: str | None = None  # whether it names the start or the end of each step, if it says
    local: bool = False


@lru_cache(maxsize=MOST_COLUMNS)
def time_heading(text: str) -> TimeHeading | None:
    """What a heading says of the time. None unless every word of it is about time."""
    if plain_key(text) in _BESIDE:
        return TimeHeading(_BESIDE[plain_key(text)])
    zone = None
    if (written := _WRITTEN_ZONE.search(text)) and zone_named(written[0].replace(" ", "")):
        zone, text = written[0].replace(" ", ""), text.replace(written[0], " ")
    words = plain_key(_WORD_BREAK.sub(" ", text)).split("_")
    edges = {_EDGES[word] for word in words if word in _EDGES}
    zone = zone or "/".join(word for word in words if word in ZONE_WORDS) or None
    core = [word for word in words if word not in {*_EDGES, *_FILLERS, *ZONE_WORDS}]
    if len(core) > 1:
        core = [word for word in core if word not in ("interval", "period")]
    part = _PARTS.get("_".join(core))
    if part in ("year", "month", "day") and len(words) > 1:
        part = "date" if part == "day" and words[0] in ("oper", "operating", "delivery") else None
    if part is None or len(edges) > 1 or (zone and not zone_named(zone)):
        return None
    if part == "period" and (edges or zone):
        part = "time"
    return TimeHeading(part, zone, next(iter(edges), None), "local" in words)


def time_headings(
    headings: Sequence[str], names: CaseNames = NO_NAMES, days_only: bool = False
) -> list[TimeHeading | None]:
    """A heading that is the name of one of the table's columns never gives the time. One that may
    be a name, such as "HR", "Day" or "MTU", gives it only if needed.

    `days_only` says that the column `time` holds dates with no hours.
    """
    may_be_time = [len(t) < 60 and (t == "time" or t not in names.columns) for t in headings]
    found = [time_heading(t) if may else None for t, may in zip(headings, may_be_time, strict=True)]
    sure = [
        heading if heading and plain_key(text) not in names.keys and text.lower() != "hr" else None
        for text, heading in zip(headings, found, strict=True)
    ]
    parts = {heading.part for heading in sure if heading} - {"zone", "flag"}
    if parts in _WHOLE_TIMES or ("time" in parts and not days_only):
        found = sure
    parts = {heading.part for heading in found if heading}
    spare = {"period"} if parts & {"time", "hour"} else set()
    if "time" in parts and "date" not in parts:
        spare |= {"year", "month", "day"}
    found = [None if heading and heading.part in spare else heading for heading in found]
    if parts & {"date", "day"}:
        return found
    return [replace(h, part="time") if h and h.part == "period" else h for h in found]


def surest_columns(columns: dict[TimeHeading, pd.Series]) -> dict[TimeHeading, pd.Series]:
    """Where the time is given more than once, the columns that leave least in doubt."""
    ranked = sorted(columns, key=lambda h: (h.zone != "utc", h.local, not h.zone, h.edge == "end"))
    best: dict[str, TimeHeading] = {}
    for heading in ranked:
        best.setdefault(heading.part, heading)
    if "time" in best and "date" in best:
        first = "".join(columns[best["time"]].dropna()[:1])
        if _DATE_AND_CLOCK.search(first):  # it needs no other column
            spare = ("date", "hour", "period", "year", "month", "day")
            best = {part: heading for part, heading in best.items() if part not in spare}
    if "time" in best and best["time"].zone == "utc":  # these describe the local time
        best = {part: heading for part, heading in best.items() if part not in ("zone", "flag")}
    return {heading: columns[heading] for heading in best.values()}
