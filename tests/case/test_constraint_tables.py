"""Faults in the two tables of constraints, and what becomes of them when a case is changed."""

import pytest

from gridwright import GridwrightError, load_case
from gridwright.case.merge import with_zones_merged
from gridwright.case.unused import unused_input
from gridwright.case.vary import scaled, without_constraints
from tests.helpers import run, write_tables

TABLES = {
    "buses": "bus,zone\na,north\nb,south\nc,south\nd,west\n",
    "generators": "generator,bus,technology,capacity_mw,fuel,heat_rate,status,annual_cost_per_kw\n"
    "cc,a,gas,100,gas,2,,\nsun,b,solar,0,,,expandable,50\n",
    "cost_curves": "generator,no_load_heat,heat_rate\ncc,10,2\ncc,0,3\n",
    "fuels": "fuel,price\ngas,5\n",
    "lines": "line,from_bus,to_bus\nab,a,b\nbc,b,c\n",
    "demand": "time,a\n0,50\n1,60\n",
}
BOUNDS, TERMS = "constraint,year,min,max\n", "constraint,quantity,name,technology,zone\n"


def read(folder, bounds="x,,,5", terms="x,fuel,,,"):
    tables = {"constraints": f"{BOUNDS}{bounds}\n", "constraint_terms": f"{TERMS}{terms}\n"}
    return load_case(write_tables(folder, **TABLES, **tables))


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (
            {"terms": "x,fuel,cc; cd,,"},
            "terms.csv, row 2, column 'name': no asset has the name 'cd'",
        ),
        ({"terms": "x,fuel,,solar,"}, "row 2, column 'technology': this term matches nothing"),
        ({"terms": "x,fuel,cc;sun,,"}, "'sun' is listed, but this term does not match it"),
        ({"terms": "x,built,,,"}, "matches nothing. built counts only candidates"),
        ({"terms": "x,net_import_mwh,,,"}, "just one end in the zones that are named"),
        ({"terms": "x,demand_mw,,,nort"}, "column 'zone'.*Did you mean 'north'"),
        ({"terms": "x,demand_mw,cc,,"}, "demand has no name"),
        ({"terms": "x,output,,,"}, "column 'quantity'.*Did you mean 'output_mw'"),
        ({"terms": "x,fuel,,,\nx,output_mw,,,"}, "row 3, column 'quantity': 'x' mixes output_mw"),
        ({"terms": "x,fuel,,,\ny,fuel,,,"}, "terms.csv, row 3, .*'y' has no bounds"),
        ({"bounds": "x,,,5\ny,,1,"}, "constraints.csv, row 3, .*'y' has no terms"),
        ({"bounds": "x,2030,,"}, "constraints.csv, row 2, .*'x' has no bound in any row"),
        ({"bounds": "x,,6,5"}, "row 2, column 'min': 'x' has a min of 6, above its max"),
        ({"bounds": "x,,,5\nx,,1,"}, "row 3, column 'year': an earlier row has the same"),
    ],
)
def test_a_fault_is_named_once_with_its_row(tmp_path, rows, said):
    with pytest.raises(GridwrightError, match=f"(?s)has 1 fault:.*{said}"):
        read(tmp_path, **rows)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ({"terms": "x,flow_mw,bc,,"}, "row 2, column 'name': 'bc' lies within one zone"),
        ({"terms": "x,investment,,,"}, "row 2, .*'sun' has a yearly cost and no life"),
        ({"terms": "x,capacity_mw,ab,,"}, "row 2, .*the line 'ab' has no rating"),
        ({"bounds": "x,,5,"}, "row 2, .*the cost curve of 'cc' has several pieces"),
        ({"bounds": "x,2030,,5"}, "row 2, column 'year': has a calendar year"),
    ],
)
def test_what_a_study_cannot_count_is_refused(tmp_path, rows, said):
    with pytest.raises(GridwrightError, match=said):
        run(read(tmp_path, **rows), "expansion")


def test_a_what_if_scales_or_drops_one(tmp_path):
    case = read(tmp_path, "x,,,5\ny,,,8\ny,4,,6", "x,fuel,,,\ny,fuel,,,")
    assert list(scaled(case, {"constraints.max": {"y": 0.5}})["constraints"]["max"]) == [5, 4, 3]
    left = without_constraints(case, ["x"])
    assert [row for _, row in left.origins["constraints"]] == [3, 4]
    assert list(left["constraint_terms"]["constraint"]) == ["y"]
    with pytest.raises(GridwrightError, match="drop_constraints: the case has no constraint 'z'"):
        without_constraints(case, ["z"])


def test_merged_zones_are_renamed_or_refused(tmp_path):
    case = read(tmp_path, terms="x,demand_mwh,,,north; south")
    merged = with_zones_merged(case, {"east": ["north", "south"]})
    assert list(merged["constraint_terms"]["zone"]) == ["east"]
    with pytest.raises(GridwrightError, match="'x' counts only a part of it, without 'west'"):
        with_zones_merged(case, {"rest": ["south", "west"]})


def test_other_analyses_list_the_tables_as_unused(tmp_path):
    unused = {entry["table"] for entry in unused_input(read(tmp_path), "pathway", {})}
    assert {"constraints", "constraint_terms"} <= unused
