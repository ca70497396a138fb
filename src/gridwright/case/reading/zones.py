"""Time zones by their usual names, and the hours that a change of clocks skips or repeats."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

# Hours east of UTC. CST and AST are the American ones, and BST the British.
_OFFSETS = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2},
    **{"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "sast": 2, "sgt": 8, "jst": 9, "kst": 9},
    **{"nst": -3.5, "ndt": -2.5, "ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5},
    **{"mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10},
    **{"clt": -4, "clst": -3, "brt": -3, "awst": 8, "acst": 9.5, "acdt": 10.5},
    **{"aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}
# Zones whose clocks change, by the words that operators use for them.
_CHANGING = {
    word: zone
    for zone, words in {
        "America/New_York": "et ept eastern est edt",
        "America/Chicago": "ct cpt central cst cdt",
        "America/Denver": "mt mpt mountain mst mdt",
        "America/Los_Angeles": "pt ppt pacific pst pdt",
        "America/Halifax": "ast adt",
        "Europe/London": "gmt bst wet west",
        "Europe/Brussels": "cet cest mez mesz dk",
        "Europe/Helsinki": "eet eest",
        "America/Santiago": "clt clst",
        "Australia/Sydney": "aest aedt",
        "Pacific/Auckland": "nzst nzdt",
    }.items()
    for word in words.split()
}
ZONE_WORDS = {*_OFFSETS, *_CHANGING} - {"z"}
USUAL_ZONES = tuple(dict.fromkeys(_CHANGING.values()))
_SIGNED = re.compile(r"(?:utc|gmt)?([+-])(\d\d?):?([0-5]\d)?")


def offset_named(name: str) -> timedelta | None:
    """The offset that `PDT`, `UTC+1` or `-03:00` stands for."""
    if signed := _SIGNED.fullmatch(name.lower()):
        size = timedelta(hours=int(signed[2]), minutes=int(signed[3] or 0))
        return None if size.days else size if signed[1] == "+" else -size
    return timedelta(hours=_OFFSETS[name.lower()]) if name.lower() in _OFFSETS else None


def zone_named(name: str) -> tzinfo | None:
    """The zone of `Europe/Madrid`, `UTC+1`, `PST` or `CET/CEST`."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return next(iter(zones_meant(name)), None)


def zones_meant(name: str) -> list[tzinfo]:
    """What a heading may mean by a zone. `CET` is often written over summer time too."""
    offset = offset_named(name)
    zones: list[tzinfo] = [] if offset is None else [timezone(offset)]
    changing = {_CHANGING.get(word) for word in name.lower().split("/")}
    if len(changing) == 1 and (zone := changing.pop()):
        zones.append(ZoneInfo(zone))
    return zones


def by_clock(local: pd.Series, flagged: pd.Series, zone: tzinfo) -> pd.Series:
    """Times as the zone's clocks show them; NaT where the clocks skipped one."""
    twice = local.duplicated(keep=False)
    backwards = local.iloc[0] > local.iloc[-1]
    earlier = ~local.duplicated(keep="last" if backwards else "first")
    # A flag marks the repeat, unless other hours have it too: then it marks summer time.
    by_flag = flagged if (flagged & ~twice).any() else ~flagged
    earlier = by_flag.where(flagged.groupby(local).transform("sum").eq(1) & twice, earlier)
    return local.dt.tz_localize(zone, ambiguous=earlier.to_numpy(bool), nonexistent="NaT")


def by_count(day: pd.Series, elapsed: pd.Series, zone: tzinfo) -> pd.Series:
    """Times counted from midnight, through days of 23 and 25 hours."""
    first = np.ones(len(day), dtype=bool)
    return day.dt.tz_localize(zone, ambiguous=first, nonexistent="shift_forward") + elapsed


def in_standard_time(local: pd.Series, offset: pd.Series) -> pd.Series:
    """All on the clock with the smallest offset."""
    return (local - offset + offset.min()).dt.tz_localize(timezone(offset.min().to_pytimedelta()))
