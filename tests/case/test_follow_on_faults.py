"""One slip gives one fault, and hides none that has another cause."""

import pytest

from gridwright import load_case
from gridwright.common.errors import CaseError
from tests.helpers import write_tables

SOUND = {
    "buses": "bus,zone\na,HR\n",
    "technologies": "technology,capacity_mw\ncoal,9\n",
    "generators": "generator,bus,technology,fuel,heat_rate,profile\ng,a,coal,gas,2,w\n",
    "fuels": "fuel,price\ngas,3\n",
    "storage": "storage,bus,capacity_mw,hours\ns,a,1,2\n",
    "demand": "time,HR\n2020-01-01 00:00,5\n2020-01-01 01:00,5\n",
    "availability": "time,w\n2020-01-01 00:00,1\n2020-01-01 01:00,1\n",
}


def places_of_faults(folder, **options):
    with pytest.raises(CaseError) as raised:
        load_case(folder, **options)
    return [(fault.file.rpartition("/")[2], fault.column) for fault in raised.value.faults]


@pytest.mark.parametrize("table", SOUND)
def test_an_unreadable_table_is_the_only_fault(tmp_path, table):
    write_tables(tmp_path, **SOUND | {table: SOUND[table] + '"open\n'})
    assert places_of_faults(tmp_path) == [(f"{table}.csv", None)]


@pytest.mark.parametrize(
    ("table", "old", "new", "column"),
    [
        ("buses", "zone", "zome", "zome"),
        ("buses", "a,HR", ",HR\nb,", "bus"),
        ("fuels", "fuel,", "x_fuel,", "fuel"),
        ("technologies", "9", "big", "capacity_mw"),
        ("generators", "bus", "buss", "buss"),
        ("generators", "w\n", "w\nTotal,,,,,\n", "generator"),
        ("storage", "hours", "huors", "huors"),
        ("demand", "01:00", "00:00", "time"),
        ("availability", "01:00", "soon", "time"),
        ("availability", "time", "x_time", "time"),
    ],
)
def test_one_slip_gives_one_fault(tmp_path, table, old, new, column):
    write_tables(tmp_path, **SOUND | {table: SOUND[table].replace(old, new)})
    assert places_of_faults(tmp_path) == [(f"{table}.csv", column)]


def test_a_misspelt_file_or_broken_workbook_is_the_only_fault(tmp_path):
    write_tables(tmp_path / "case", **SOUND)
    (tmp_path / "case/fuels.csv").rename(tmp_path / "case/fuel.csv")
    assert places_of_faults(tmp_path / "case") == [("fuel.csv", None)]
    (tmp_path / "case.xlsx").write_text("no workbook")
    assert places_of_faults(tmp_path / "case.xlsx") == [("case.xlsx", None)]


def test_an_overlay_with_unreadable_times_is_the_only_fault(tmp_path):
    write_tables(tmp_path / "base", **SOUND)
    write_tables(tmp_path / "top", demand="time,HR\nsoon,5\n")
    assert places_of_faults(tmp_path / "base", overlay=tmp_path / "top") == [("demand.csv", "time")]


def test_faults_with_another_cause_are_still_reported(tmp_path):
    stores = SOUND["storage"].replace("s,a", "s,b")
    write_tables(tmp_path, **SOUND | {"fuels": "", "storage": stores})
    assert places_of_faults(tmp_path) == [("fuels.csv", None), ("storage.csv", "bus")]
