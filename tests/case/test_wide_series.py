"""Series of many columns, whose numbers are read without being kept as text."""

import random

import numpy as np
import pandas as pd
import pytest

from gridwright import load_case
from gridwright.case.reading.delimited import read_delimited
from gridwright.case.tables import TABLES
from gridwright.common.errors import CaseError

BUSES = [f"b{n}" for n in range(60)]
TIMES = pd.date_range("2030-01-01", periods=40, freq="h")
MW = np.random.default_rng(0).uniform(1, 999, (len(TIMES), len(BUSES))).round(2)
TIME_FORMS = {
    "stamps": (["time"], lambda time: [str(time)]),
    "quoted": (['"time"'], lambda time: [f'"{time}"']),
    "two columns": (["date", "hour"], lambda time: [f"{time:%Y-%m-%d}", f"{time.hour:02}"]),
}


def rows_of(form="stamps", decimal="."):
    headings, cells = TIME_FORMS[form]
    numbers = [[str(mw).replace(".", decimal) for mw in hour] for hour in MW.tolist()]
    return [headings + BUSES, *(cells(t) + row for t, row in zip(TIMES, numbers, strict=True))]


def write(folder, rows, separator=",", ending="\n"):
    (folder / "buses.csv").write_text("\n".join(["bus", *BUSES]))
    (folder / "generators.csv").write_text("generator,bus,capacity_mw\ng,b0,100000\n")
    text = "".join(separator.join(row) + ending for row in rows)
    (folder / "demand.csv").write_bytes(text.encode())
    return folder


def held_as_numbers(folder):
    return read_delimited(folder / "demand.csv", TABLES["demand"]).frame["b7"].dtype == float


@pytest.mark.parametrize(
    ("form", "separator", "decimal", "ending"),
    [("two columns", ";", ",", "\r\n"), ("stamps", ",", ".", "\n"), ("quoted", "\t", ".", "\n")],
)
def test_a_wide_series_gives_the_numbers_written(tmp_path, form, separator, decimal, ending):
    write(tmp_path, [["Demand in MW"], [], *rows_of(form, decimal), []], separator, ending)
    demand = load_case(tmp_path)["demand"]
    assert held_as_numbers(tmp_path)
    assert list(demand.index) == list(TIMES)
    assert list(demand.columns) == BUSES
    assert (demand.to_numpy() == MW).all()


@pytest.mark.parametrize("cell", ["", "many", "nan", "inf"])
def test_a_bad_cell_is_named_by_row_and_column(tmp_path, cell):
    rows = rows_of()
    rows[35][8] = cell
    rows.insert(3, [])
    with pytest.raises(CaseError) as error:
        load_case(write(tmp_path, rows))
    assert [(fault.row, fault.column) for fault in error.value.faults] == [(37, "b7")]


def test_a_point_that_may_mark_thousands_is_not_guessed(tmp_path):
    rows = [["time", *BUSES], *([str(time)] + ["1.234"] * len(BUSES) for time in TIMES[:2])]
    with pytest.raises(CaseError, match=r"could be 1\.234 or 1234"):
        load_case(write(tmp_path, rows, ";"))
    assert (
        load_case(write(tmp_path, [["# decimal: comma"], *rows], ";"))["demand"].iat[0, 0] == 1234
    )


def outcome(folder):
    try:
        case = load_case(folder)
    except CaseError as error:
        return str(error)
    return case["demand"].to_csv(), case.warnings, case.origins["demand"]


@pytest.mark.parametrize("seed", range(24))
def test_a_damaged_wide_series_is_read_as_its_text_would_be(tmp_path, seed):
    draw = random.Random(seed)
    separator, decimal = draw.choice([",.", ";,", ";.", "\t."])
    rows = rows_of(draw.choice(list(TIME_FORMS)), decimal)
    at, column = draw.randrange(1, len(rows)), draw.randrange(len(rows[0]))
    cell = draw.choice(["", "1.234", "1,5", " 7", '"7"', "1e3", "-", "#N/A", "x"])
    rows[at : at + 1] = draw.choice(
        [
            *[[[*rows[at][:column], cell, *rows[at][column + 1 :]]]] * 5,
            [[cell, *rows[at][1:]]],
            [rows[at][:-1]],
            [rows[at], [""] * len(rows[0])],
            [rows[at], rows[0]],
            [rows[at], rows[at]],
            [["#" + rows[at][0], *rows[at][1:]]],
            [],
        ]
    )
    rows[:0] = [["# gaps: interpolate"]] * draw.randrange(2)
    quick = outcome(write(tmp_path, rows, separator))
    write(tmp_path, [*rows, ["# a comment here has every cell read as text"]], separator)
    assert isinstance(quick, str) or not held_as_numbers(tmp_path)
    assert outcome(tmp_path) == quick
