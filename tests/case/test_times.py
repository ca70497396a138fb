"""The time axis of a series."""

import pandas as pd
import pytest

from gridwright import GridwrightError, load_case
from tests.helpers import write_tables

TIMES = pd.date_range("2024-02-28", periods=72, freq="h")  # through a leap day


def demand(tmp_path, head, times, values=None, **more):
    values = range(len(times)) if values is None else values
    text = f"{head};a\n" + "".join(
        f"{time};{value}\n" for time, value in zip(times, values, strict=True)
    )
    folder = write_tables(
        tmp_path,
        buses="bus\na\n",
        generators="generator,bus,capacity_mw\ng,a,99\n",
        demand=text,
        **more,
    )
    return load_case(folder)["demand"]["a"]


def hours_1_to_24(form):
    return [form.format(t, t.hour + 1) for t in TIMES]


@pytest.mark.parametrize(
    ("head", "times"),
    [
        *(
            ("time", TIMES.strftime(form))
            for form in (
                "%Y-%m-%d %H:%M",
                "%Y/%m/%dT%H:%M:%S.000",
                "%d/%m/%Y %H:%M",
                "%m/%d/%y %I:%M:%S %p",
                "%d.%m.%Y %H:%M",
                "%a, %d %B %Y %H:%M",
                "%Y%m%d%H",
            )
        ),
        ("Fecha;Hora", hours_1_to_24("{:%d-%m-%Y};{}")),
        ("time", hours_1_to_24("{:%Y-%m-%d} {:02}:00")),
        ("date;time", TIMES.strftime("%Y-%m-%d;%H:%M")),
        ("Año;Mes;Día;Hora", hours_1_to_24("{:%Y;%m;%d};{}")),
        ("time", [f"{45350 + hour / 24:.6f}" for hour in range(72)]),
    ],
)
def test_spellings_give_the_same_hours(tmp_path, head, times):
    assert demand(tmp_path, head, times).to_dict() == dict(zip(TIMES, range(72), strict=True))


def test_spanish_month_names(tmp_path):
    assert demand(
        tmp_path, "time", ["31 de diciembre de 2029 11:00 p. m.", "1-ene-2030 0:00"]
    ).index[1] == pd.Timestamp("2030")


def test_rows_are_put_in_order(tmp_path):
    assert demand(tmp_path, "time", [3, 1, 2]).to_dict() == {1: 1, 2: 2, 3: 0}


@pytest.mark.parametrize("first", ["00:00", "00:15"])
def test_quarter_hours_are_averaged(tmp_path, first):
    series = demand(tmp_path, "time", pd.date_range(f"2024-01-01 {first}", periods=8, freq="15min"))
    assert series.to_dict() == {
        pd.Timestamp("2024-01-01 00:00"): 1.5,
        pd.Timestamp("2024-01-01 01:00"): 5.5,
    }


@pytest.mark.parametrize("day", ["2024-03-30", "2024-10-26"])
class TestDaylightSaving:
    @pytest.fixture
    def local(self, day):
        return pd.date_range(day, periods=72, freq="h", tz="Europe/Madrid")

    def test_offsets(self, tmp_path, local):
        assert list(demand(tmp_path, "time", local).index) == list(local)

    def test_named_zone(self, tmp_path, local):
        assert list(
            demand(tmp_path, "# timezone: Europe/Madrid\ntime", local.tz_localize(None)).index
        ) == list(local)

    def test_days_of_23_and_25_counted_hours(self, tmp_path, local):
        counted = [
            f"{t:%Y-%m-%d};{(t - t.normalize()) // pd.Timedelta(hours=1) + 1}" for t in local
        ]
        assert list(
            demand(tmp_path, "# timezone: Europe/Madrid\ndate;hour", counted).index
        ) == list(local)

    def test_bare_clock_times_are_refused_with_the_remedy(self, tmp_path, local):
        with pytest.raises(GridwrightError, match="If the clocks changed"):
            demand(tmp_path, "time", local.tz_localize(None))

    def test_series_in_other_zones_are_lined_up(self, tmp_path, local):
        utc = "time,w\n" + "".join(f"{t:%Y-%m-%dT%H:%MZ},1\n" for t in local.tz_convert("UTC"))
        assert len(demand(tmp_path, "time", local, availability=utc)) == 72


@pytest.mark.parametrize(
    ("times", "values", "message"),
    [
        ([], None, "headings but no hours"),
        ([0, 1, 3], None, "row 4, column 'time': the series jumps from hour 1 to hour 3"),
        ([0, 1, 1], None, "row 4, column 'time': hour 1 is given twice"),
        ([0, 1, "Total"], None, "row 4, column 'time': 'Total' is not an hour number"),
        ([0, "", 2], None, "row 3, column 'time': the time is blank"),
        ([0, 1], [5, ""], "row 3, column 'a': it is blank"),
        (TIMES.delete(range(24, 47)), None, "jumps from 2024-02-28 23:00 to 2024-02-29 23:00"),
        (["2023-02-29 00:00"], None, "is not a date"),
        (["01/02/2024 00:00", "01/02/2024 01:00"], None, "could have the day or the month first"),
        (pd.date_range("2024", periods=3, freq="30min"), None, "ends within an hour"),
        (["2024-01-01 00:00Z", "2024-01-01 01:00"], None, "has no offset"),
    ],
)
def test_faults_are_never_zeros(tmp_path, times, values, message):
    with pytest.raises(GridwrightError, match=message):
        demand(tmp_path, "time", times, values)


def test_order_of_day_and_month_can_be_stated(tmp_path):
    assert demand(tmp_path, "# dates: mdy\ntime", ["01/02/2024 00:00"]).index[0].month == 1


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("1,1\n2,1", "runs from 1 to 2, and demand from 0 to 1"),
        ("2024-01-01 00:00,1", "the same way in every series"),
    ],
)
def test_series_must_cover_the_same_hours(tmp_path, other, message):
    with pytest.raises(GridwrightError, match=message):
        demand(tmp_path, "time", [0, 1], availability=f"time,w\n{other}\n")
