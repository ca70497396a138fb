"""Series in the forms in which system operators publish them."""

import random

import numpy as np
import pandas as pd
import pytest

from gridwright import GridwrightError, load_case
from gridwright.case.reading.delimited import read_delimited
from gridwright.case.reading.limits import Unreadable
from gridwright.case.reading.parse import parse_table
from gridwright.case.tables import TABLES
from tests.case.damage import damaged
from tests.helpers import write_tables

HOUR = pd.Timedelta(hours=1)


def read(tmp_path, head, rows):
    folder = write_tables(
        tmp_path,
        buses="bus\na\n",
        generators="generator,bus,capacity_mw\ng,a,99\n",
        demand="\n".join([head, *rows, ""]),
    )
    return load_case(folder)


def numbered(times):
    return [f"{time},{value}" for value, time in enumerate(times)]


def three_days(zone, season, freq="h"):
    """Through a change of clocks."""
    first = {"Europe": ("03-30", "10-26"), "America": ("03-09", "11-02")}[zone.split("/")[0]]
    start = pd.Timestamp(f"2024-{first[season]}")
    days = (start, start + pd.Timedelta(days=3))
    return pd.date_range(*days, freq=freq, tz=zone, inclusive="left")


def by_wall(time):
    return time.tz_localize(None) + HOUR


def is_repeat(time):
    return (time - HOUR).hour == time.hour


# The zone, the headings, whether they name the zone, and how the hour from `t` is written.
FORMS = {
    "intervals": (
        "Europe/Berlin",
        '"Time (CET/CEST)"',
        True,
        lambda t: f'"{t:%d.%m.%Y %H:%M} - {by_wall(t):%d.%m.%Y %H:%M}"',
    ),
    "intervals with zones": (
        "Europe/Berlin",
        "MTU (CET/CEST)",
        True,
        lambda t: f"{t:%d/%m/%Y %X (%Z)} - {t + HOUR:%d/%m/%Y %X (%Z)}",
    ),
    "ISO intervals": (
        "Europe/Berlin",
        "time",
        True,
        lambda t: f"{t.isoformat()}/{(t + HOUR).isoformat()}",
    ),
    "intervals that look like offsets": (
        "Europe/Berlin",
        "date,Time (Europe/Berlin)",
        True,
        lambda t: f"{t:%F,%H:%M}-{by_wall(t):%H:%M}",
    ),
    "ranges of hours": (
        "Europe/Oslo",
        "# timezone: Europe/Oslo\nDate,Hours",
        True,
        lambda t: f"{t:%F,%H} - {by_wall(t):%H}",
    ),
    "CET written over summer time": ("Europe/Berlin", "Time (CET)", True, "{:%F %H:%M}".format),
    "spoken hours": (
        "America/Los_Angeles",
        "Timestamp (Hour Ending)",
        True,
        lambda t: f"{t + HOUR:%m/%d/%Y %I %p %Z}".replace("AM", "a.m.").replace("PM", "p.m."),
    ),
    "ends by the clock": (
        "America/Chicago",
        "# timezone: America/Chicago\nLocal Time at End of Hour",
        True,
        lambda t: f"{t + HOUR:%F %H:%M}",
    ),
    "local time and UTC": (
        "America/New_York",
        "datetime_beginning_ept,datetime_beginning_utc",
        True,
        lambda t: f"{t:%F %X},{t.tz_convert('UTC'):%F %X}",
    ),
    "every column at once": (
        "America/Denver",
        "Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour",
        True,
        lambda t: f"{t:%F},{t.hour + 1},{t + HOUR:%F %X},{t.tz_convert('UTC') + HOUR:%F %X}",
    ),
    "a column of zones": ("America/New_York", "Time Stamp,Time Zone", True, "{:%F %X,%Z}".format),
    "a flag beside the hour": (
        "America/Chicago",
        "Hour Ending",
        False,
        lambda t: f"{t:%m/%d/%Y} {t.hour + 1:02}:00{' DST' * is_repeat(t)}",
    ),
    "a column of flags": (
        "America/Chicago",
        "OperDay,HourEnding,DSTFlag",
        False,
        lambda t: f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{'NY'[is_repeat(t)]}",
    ),
    "flags for all of summer": (
        "Europe/Berlin",
        "time,DST flag",
        False,
        lambda t: f"{t:%F %X},{bool(t.dst())}",
    ),
    "02X": (
        "America/New_York",
        "# timezone: America/New_York\nDate,Hour Ending",
        True,
        lambda t: f"{t:%F},{t.hour + 1:02}{'X' * is_repeat(t)}",
    ),
}


@pytest.mark.parametrize("season", [0, 1])
@pytest.mark.parametrize("form", FORMS)
def test_forms_through_a_change_of_clocks(tmp_path, form, season):
    zone, head, names_zone, written = FORMS[form]
    times = three_days(zone, season)
    if form == "a flag beside the hour" and season == 0:  # nothing in it tells of the change
        with pytest.raises(GridwrightError, match="If the clocks changed"):
            read(tmp_path, f"{head},a", numbered(map(written, times)))
        return
    rows = numbered(map(written, times))
    standard = [t.tz_localize(None) - t.dst() for t in times]
    for order in (rows, rows[::-1]):
        demand = read(tmp_path, f"{head},a", order)["demand"]["a"]
        assert list(demand) == list(range(len(times)))
        assert list(demand.index) == list(times if names_zone else standard)


def test_one_flag_explains_both_changes_of_a_year(tmp_path):
    times = pd.date_range("2024-03-01", "2024-11-05", freq="h", tz="America/Chicago")
    case = read(tmp_path, "Hour Ending,a", numbered(map(FORMS["a flag beside the hour"][3], times)))
    assert list(case["demand"]["a"]) == list(range(len(times)))
    assert "names no time zone" in case.warnings[0]


def test_an_empty_row_for_the_skipped_hour_is_no_gap(tmp_path):
    rows = [f"2024-03-31 0{hour}:00,{value}" for hour, value in enumerate((5, 6, "", 7))]
    assert list(read(tmp_path, "Time (CET/CEST),a", rows)["demand"]["a"]) == [5, 6, 7]


def periods(times):
    step = times[1] - times[0]
    return numbered(f"{t:%d-%b-%Y},{(t - t.normalize()) // step + 1}" for t in times)


@pytest.mark.parametrize("season", [0, 1])
@pytest.mark.parametrize("each", [2, 4])
def test_numbered_periods(tmp_path, season, each):
    times = three_days("Europe/London", season, f"{60 // each}min")
    demand = read(tmp_path, "SETTLEMENT_DATE,SETTLEMENT_PERIOD,a", periods(times))["demand"]["a"]
    assert list(demand) == [each * hour + (each - 1) / 2 for hour in range((71, 73)[season])]
    assert list(demand.index) == list(times[::each].tz_convert(None))


def test_a_short_day_is_a_gap_where_no_clocks_change(tmp_path):
    rows = periods(pd.date_range("2024-06-15", periods=144, freq="30min"))
    with pytest.raises(GridwrightError, match="jumps from 2024-06-16 22:30 to 2024-06-17 00:00"):
        read(tmp_path, "date,period,a", rows[:94] + rows[96:])


def test_comments_may_hold_anything(tmp_path):
    comments = ['# {"units": {"time": "UTC"}, "a": "b', "#columns: x, time, hour", "# Dates: 2019"]
    rows = ["2019-01-14 00:00,01:00,5", '#"a, b; c, d', "####", "2019-01-14 01:00,02:00,6"]
    case = read(tmp_path, "\n".join([*comments * 30, "time,local_time,a"]), rows)
    assert case["demand"]["a"].to_dict() == {
        pd.Timestamp("2019-01-14 00:00"): 5,
        pd.Timestamp("2019-01-14 01:00"): 6,
    }
    assert "read from 'time', and not from 'local_time'" in case.warnings[0]


@pytest.mark.parametrize("cell", ["#VALUE!", "########"])
def test_a_spreadsheets_error_is_no_comment(tmp_path, cell):
    with pytest.raises(GridwrightError, match="row 3"):
        read(tmp_path, "time,a", ["2019-01-14 00:00,5", f"{cell},6"])


def test_a_name_may_start_like_a_comment(tmp_path):
    units = "generator,bus,capacity_mw\n#2 unit,a,5\n#a note\n# old,a,7\n"
    case = load_case(write_tables(tmp_path, buses="bus,demand_mw\na,1\n", generators=units))
    assert list(case["generators"].index) == ["#2 unit", "# old"]
    assert "row 4: it starts with # but has values" in case.warnings[0]


def test_buses_may_be_named_like_parts_of_time(tmp_path):
    folder = write_tables(
        tmp_path,
        buses="bus\nMTU\nDay\nWest End\nPeriod\n",
        generators="generator,bus,capacity_mw\ng,Day,99\n",
        demand="Time (UTC),MTU,Day,West End,Period\n2024-01-01 00:00,1,2,3,4\n",
    )
    assert list(load_case(folder)["demand"].iloc[0]) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("head", "hours"), [("time", (0, 3, 6)), ("Hour ending", (3, 6, 9)), ("time", range(3, 25, 3))]
)
def test_steps_of_several_hours_are_held(tmp_path, head, hours):
    case = read(tmp_path, f"{head},a", numbered(f"2030-01-14 {hour:02}:00" for hour in hours))
    assert list(case["demand"]["a"]) == list(np.repeat(range(len(hours)), 3))
    assert case["demand"].index[0] == pd.Timestamp("2030-01-14")
    assert "3 hours long" in case.warnings[0]


def test_short_gaps_are_filled_on_request(tmp_path):
    rows = ["0,10", "1,20", "4,50", "5,", "6,N/A", "7,20", "8,20"]
    case = read(tmp_path, "# gaps: interpolate\ntime,a", rows)
    assert list(case["demand"]["a"]) == [10, 20, 30, 40, 50, 40, 30, 20, 20]
    assert "4 hours in 2 gaps" in case.warnings[0]


def test_a_gap_beside_a_change_of_clocks_is_filled_alone(tmp_path):
    rows = numbered(three_days("Europe/Berlin", 0).tz_localize(None))
    case = read(tmp_path, "# gaps: interpolate\nTime (CET/CEST),a", rows[:30] + rows[31:])
    assert list(case["demand"]["a"]) == list(range(71))


@pytest.mark.parametrize(
    ("head", "rows", "message"),
    [
        ("time,a", ["0,1", "1,1", "3,1"], "row 4.*# gaps: interpolate"),
        ("time,a", ["0,1", "1,", "2,1"], "row 3.*# gaps: interpolate"),
        ("# gaps: interpolate\ntime,a", ["0,1", "1,1", "9,1"], "row 5.*up to 6 hours"),
        ("# gaps: interpolate\ntime,a", ["0,1", "1,", "8,1"], "row 4.*up to 6 hours"),
        ("# gaps: interpolate\ntime,a", ["0,1", "1,1", "2,"], "row 5.*between two values"),
        ("# gaps: interpolate\ntime,a", ["0,1", "1,1x", "2,1"], "'1x' is not a number"),
        ("time,a", numbered(pd.date_range("2024-01-13", periods=4)), "jumps"),
        ("time,a", [f"2024-01-13 0{h}:00 - 0{h + 1}:00,1" for h in (0, 3, 6)], "jumps"),
        ("time,a", ["2024-01-13 00:00 - 01:00,1", "2024-01-13 01:00,1"], "not an interval"),
        ("time,a", ["2024-01-13 00:00 IST,1"], "not a date and time"),
        ("Start time,a", ["2024-01-13 00:30,1", "2024-01-13 01:00,1"], "within an hour"),
        ("date,period,a", ["2024-01-13,1,1", "2024-01-13,2,1"], "length is not clear"),
        ("time,DSTFlag,a", ["2024-01-13 00:00,perhaps,1"], "neither yes nor no"),
    ],
)
def test_doubtful_series_are_refused(tmp_path, head, rows, message):
    with pytest.raises(GridwrightError, match=message):
        read(tmp_path, head, rows)


@pytest.mark.parametrize("seed", range(3))
def test_damaged_times_give_whole_hours_or_a_fault(tmp_path, seed):
    rng, file = random.Random(seed), tmp_path / "demand.csv"
    samples = [
        [f"{head},a", *numbered(map(written, three_days(zone, 1)[22:30]))]
        for zone, head, _, written in FORMS.values()
    ]
    samples.append(["date,period,a", *periods(three_days("Europe/London", 1, "30min"))[48:100]])
    samples.append(["time,a", *numbered(range(0, 24, 3))])
    pieces = [*'0123456789-+:/.,; "#XZ*²', "9999", "0001", "24", " UTC+99", "e9", ""]
    for sample in samples * 2:
        text = "\n".join(["# gaps: interpolate"] * rng.randint(0, 1) + sample)
        file.write_text(damaged(text, pieces, rng), encoding="utf-8")
        faults = []
        try:
            frame = parse_table(read_delimited(file, TABLES["demand"]), TABLES["demand"], faults)
        except Unreadable:
            continue
        if not faults and "time" in frame:
            assert {*frame["time"].diff().iloc[1:]} <= {HOUR, 1}
            assert frame.notna().all(axis=None)


@pytest.mark.parametrize("head", ["time", "Time (CET/CEST)", "Hour Ending (UTC)"])
@pytest.mark.parametrize("day", ["00010101", "99991231"])
def test_the_ends_of_the_calendar_give_no_crash(tmp_path, head, day):
    try:
        case = read(tmp_path, f"{head},a", numbered(f"{day}{hour:02}" for hour in range(25)))
    except GridwrightError as error:
        assert "demand.csv" in str(error)
    else:
        assert list(case["demand"]["a"]) == list(range(25))
