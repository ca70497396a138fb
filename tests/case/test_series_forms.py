"""Series as other tools write them, and names that look like headings of time."""

import pandas as pd
import pytest

from gridwright import GridwrightError, load_case, write_case
from gridwright.case.vary import scaled
from gridwright.scenarios.weather import kinds_of_year
from tests.helpers import make_case, run, write_tables

TWO_DAYS = pd.date_range("2020-01-01", periods=48, freq="h")
LEAP_WEEK = pd.date_range("2020-02-27", "2020-03-02 23:00", freq="h")
NO_LEAP_DAY = LEAP_WEEK[LEAP_WEEK.day != 29]
UNIT = "generator,bus,capacity_mw,marginal_cost\ng,a,200,10\n"


def read(folder, demand, buses="bus\na\n", generators=UNIT, **more):
    return load_case(
        write_tables(folder, buses=buses, generators=generators, demand=demand, **more)
    )


def series(head, times, separator=","):
    """A first value of 50, which rises by 1 in each row."""
    return "".join([f"{head}\n", *(f"{t}{separator}{50 + n}\n" for n, t in enumerate(times))])


def yearly_cost(case):
    result = run(case, "expansion", formulations=["convex"], stages=[1], discount_rate=0, wacc=0)
    return result.summary["formulations"]["convex"]["validated_cost"]


def test_croatia_is_a_bus_and_not_the_hour(tmp_path):
    case = read(
        tmp_path,
        "time,HR,SI\n" + "".join(f"{hour},60,40\n" for hour in range(24)),
        buses="bus\nHR\nSI\n",
        generators="generator,bus,capacity_mw,marginal_cost\ng,SI,100,50\n",
        lines="line,from_bus,to_bus\ntie,HR,SI\n",
    )
    assert yearly_cost(case) == pytest.approx(100 * 50 * 8760)


@pytest.mark.parametrize(
    ("head", "time", "name"),
    [
        ("time,hr", "0", "HR"),
        ("Country,HR\nTime (UTC),HR", "2020-01-01 00:00", "HR"),
        ("hr,HR", "0", "HR"),
        ("date,hour,HR", "2020-01-01,0", "HR"),
        (",HR", "2020-01-01 00:00", "HR"),
        ("time,Time", "0", "Time"),
        ("time,Date", "2020-01-01 00:00", "Date"),
        ("hour,Year", "0", "Year"),
        ("time,HourDK", "0", "HourDK"),
        ("time,x_1", "0", "x_1"),
    ],
)
def test_a_zone_or_profile_wins_over_a_heading_of_time(tmp_path, head, time, name):
    case = read(
        tmp_path,
        f"{head}\n{time},60\n",
        buses=f"bus,zone\na,{name}\n",
        generators=f"generator,bus,capacity_mw,profile\ng,a,99,{name}\n",
        availability=f"{head}\n{time},0.5\n",
    )
    assert case["demand"].to_dict("list") == {name: [60]}
    assert case["availability"].to_dict("list") == {name: [0.5]}


def test_names_win_in_every_wide_table_of_a_workbook(tmp_path):
    sheets = {
        "buses": {"bus": ["Year"]},
        "availability": {"time": [0], "Month": [0.5], "HR": [0.25]},  # no plant uses HR
        "demand_forecast": {"year": [2030], "Year": [7]},
        "fuel_history": {"year": [2000], "YEAR": [3]},
        "inflow_history": {"year": [2000], "month": [1], "Month": [0.75]},
        "fuels": {"fuel": ["YEAR"], "price": [1]},
        "generators": {"generator": ["g"], "bus": "Year", "capacity_mw": 9, "profile": "Month"},
    }
    with pd.ExcelWriter(tmp_path / "case.xlsx") as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    case = load_case(tmp_path / "case.xlsx")
    assert case["availability"].to_dict("list") == {"Month": [0.5], "HR": [0.25]}
    assert case["demand_forecast"]["Year"].to_dict() == {2030: 7}
    assert case["fuel_history"]["YEAR"].to_dict() == {2000: 3}
    assert list(case["inflow_history"]["Month"]) == [0.75]


def test_a_bus_is_not_taken_for_the_time_that_is_missing(tmp_path):
    with pytest.raises(GridwrightError, match="column 'time': this column is missing"):
        read(tmp_path, "HR,a\n1,5\n2,5\n", buses="bus\na\nHR\n")


def test_a_first_hour_is_not_taken_for_the_headings(tmp_path):
    with pytest.raises(GridwrightError, match="column 'time': this column is missing"):
        read(tmp_path, "time,a\n0,5\n", availability=series("", TWO_DAYS))


def test_hr_is_the_hour_where_one_is_needed(tmp_path):
    text = series("time,HR,a", (f"{t:%Y-%m-%d},{t.hour}" for t in TWO_DAYS))
    assert list(read(tmp_path, text)["demand"].index) == list(TWO_DAYS)


UTC = TWO_DAYS.tz_localize("UTC")
PVGIS_LEGEND = "\nP: PV system power (W)\nG(i): Irradiance\n\nPVGIS (c) European Union, 2001-2024\n"
FORMS = {
    "unnamed": (series(",a", TWO_DAYS), TWO_DAYS),
    "unnamed, below a title": (series("Load;2020\n# MW\n;a", TWO_DAYS, ";"), TWO_DAYS),
    "unnamed and last": (
        "a,\n" + "".join(f"{50 + n},{t}\n" for n, t in enumerate(TWO_DAYS)),
        TWO_DAYS,
    ),
    "read back by pandas": (series("Unnamed: 0,a", TWO_DAYS), TWO_DAYS),
    "in another language": (series("Zeitpunkt,a", TWO_DAYS), TWO_DAYS),
    "row numbers": (series(",a", range(48)), range(48)),
    "GenX": (series("Time_Index,a", range(1, 49)), range(1, 49)),
    "PVGIS": (
        series("Elevation (m):\t66\n\ntime,a", TWO_DAYS.strftime("%Y%m%d:%H10")) + PVGIS_LEGEND,
        TWO_DAYS,
    ),
    "Energinet": (
        series("HourUTC;HourDK;a", (f"{t};{t + pd.Timedelta(hours=1)}" for t in TWO_DAYS), ";"),
        UTC,
    ),
    "Energinet's local time": (series("HOURDK,a", TWO_DAYS + pd.Timedelta(hours=1)), UTC),
}


@pytest.mark.parametrize("form", FORMS)
def test_other_tools_spellings(tmp_path, form):
    text, times = FORMS[form]
    assert read(tmp_path, text)["demand"]["a"].to_dict() == dict(
        zip(times, range(50, 98), strict=True)
    )


def test_an_unnamed_index_in_a_workbook(tmp_path):
    write_tables(tmp_path, buses="bus\na\n", generators=UNIT)
    pd.DataFrame({"a": 50.5 + pd.RangeIndex(48)}, TWO_DAYS).to_excel(tmp_path / "demand.xlsx")
    assert yearly_cost(load_case(tmp_path)) == pytest.approx(74 * 10 * 8760)


def test_pvgis_lines_up_with_demand_on_the_hour(tmp_path):
    sun = "# timezone: UTC\ntime,sun\n" + "".join(f"{t:%Y%m%d:%H}11,0.5\n" for t in TWO_DAYS)
    case = read(tmp_path, FORMS["Energinet"][0], availability=sun)
    assert list(case["availability"].index) == list(UTC)
    assert "not from 'HourDK'" in " ".join(case.warnings)


def test_no_leap_day_is_no_gap(tmp_path):
    case = read(tmp_path / "given", series("time,a", NO_LEAP_DAY))
    assert list(case["demand"].index) == list(NO_LEAP_DAY)
    assert yearly_cost(case) == pytest.approx((50 + 145) / 2 * 10 * 8760)
    assert ["29 February 2020" in w for w in scaled(case, {"demand": 1.1}).warnings] == [True]
    write_case(case, tmp_path / "written")
    assert load_case(tmp_path / "written")["demand"].equals(case["demand"])


def test_steps_and_gaps_beside_a_missing_leap_day(tmp_path):
    rows = series("# gaps: interpolate\ntime,a", NO_LEAP_DAY[::3]).splitlines(keepends=True)
    demand = read(tmp_path, "".join(rows[:20] + rows[21:]))["demand"]["a"]
    assert demand.to_dict() == {time: 50 + at // 3 for at, time in enumerate(NO_LEAP_DAY)}


def test_a_leap_day_that_was_cut_in_summer_time(tmp_path):
    case = read(tmp_path, series("Time (UTC),a", NO_LEAP_DAY - pd.Timedelta(hours=11)))
    assert len(case["demand"]) == 96


def test_weather_years_keep_their_months_without_leap_days():
    time = pd.date_range("2020", "2021-12-31 23:00", freq="h")
    time = time[(time.month != 2) | (time.day != 29)]
    case = make_case({"g": {"capacity_mw": 20}}, {"time": time, "a": time.month})
    years = list(kinds_of_year(case, None))
    assert [len(year.demand) for year in years] == [8760, 8760]
    assert all((year.calendar.month == year.demand["a"]).all() for year in years)


@pytest.mark.parametrize("day", ["2020-02-28", "2020-03-01", "2021-02-28"])
def test_any_other_missing_day_is_a_gap(tmp_path, day):
    time = pd.date_range(f"{day[:4]}-02-27", periods=120, freq="h")
    with pytest.raises(GridwrightError, match="jumps"):
        read(tmp_path, series("time,a", time[time.normalize() != day]))


def test_a_leap_day_in_one_series_only_is_named(tmp_path):
    wind = "time,w\n" + "".join(f"{time},1\n" for time in NO_LEAP_DAY)
    with pytest.raises(GridwrightError, match="from 2020-02-29 00:00:00 to 2020-02-29 23:00:00"):
        read(tmp_path, series("time,a", LEAP_WEEK), availability=wind)


def test_an_overlay_puts_the_leap_day_in_its_place(tmp_path):
    read(tmp_path / "base", series("time,a", NO_LEAP_DAY))
    write_tables(tmp_path / "day", demand=series("time,a", LEAP_WEEK[48:72]))
    case = load_case(tmp_path / "base", overlay=tmp_path / "day")
    assert list(case["demand"].index) == list(LEAP_WEEK)
