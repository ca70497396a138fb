"""Defaults, overlays, and the checks within and across tables."""

import pytest

from gridwright import Case, GridwrightError, load_case, write_case
from gridwright.case.series import bus_demand
from gridwright.common.errors import CaseError
from tests.helpers import make_case, write_tables


def test_all_faults_come_in_one_message_with_their_places(tmp_path):
    write_tables(
        tmp_path,
        buses="bus\nnorth\nnorth\n",
        generators="Title\ngenerator,bus,capacity_mw,min_output_mw,status,fuel\ng,nort,32,55,,\n\nh,north,-1,,built,gas\n",
        lines="line,from_bus,to_bus,efficiency,capital_cost\nl,north,north,98,5\n",
    )
    with pytest.raises(CaseError) as raised:
        load_case(tmp_path)
    assert {(f.file.rpartition("/")[2], f.row, f.column) for f in raised.value.faults} == {
        ("buses.csv", 3, "bus"),
        *(("generators.csv", 3, column) for column in ("bus", "min_output_mw")),
        *(
            ("generators.csv", 5, column)
            for column in ("capacity_mw", "min_output_mw", "status", "fuel")
        ),
        *(("lines.csv", 2, column) for column in ("efficiency", "to_bus", "lifetime_years")),
    }
    assert "Did you mean 'north'?" in str(raised.value)


def test_technology_fills_blanks_but_not_values():
    technologies = [{"technology": "gas", "marginal_cost": 7, "annual_cost_per_kw": 90}]
    own = {"marginal_cost": 0, "capital_cost_per_kw": 5, "lifetime_years": 9}
    gas = {"technology": "gas", "capacity_mw": 1}
    units = make_case({"g": gas, "h": gas | own}, [1], technologies=technologies)["generators"]
    assert list(units["marginal_cost"]) == [7, 0]
    assert list(units["annual_cost_per_kw"].isna()) == [False, True]


def test_misspelt_technology_does_not_lose_its_defaults_silently():
    with pytest.raises(
        GridwrightError, match="'Gas' is not in the technologies table, but 'gas' is"
    ):
        make_case(
            {"g": {"technology": "Gas", "capacity_mw": 1}},
            [1],
            technologies=[{"technology": "gas"}],
        )


def test_overlay_adds_rows_and_changes_cells(tmp_path):
    write_tables(tmp_path, generators="generator,bus,capacity_mw\nold coal,,150\nextra,south,5\n")
    units = load_case("shipped:starter/case", overlay=tmp_path)["generators"]
    assert list(units.loc["old coal", ["bus", "capacity_mw", "min_output_mw"]]) == [
        "north",
        150,
        80,
    ]
    assert units.at["extra", "capacity_mw"] == 5


ZONED = [{"bus": "a", "zone": "z", "demand_mw": 1}, {"bus": "b", "zone": "z", "demand_mw": 3}]
UNIT = {"g": {"capacity_mw": 50}}


def test_zone_demand_is_split_by_weight():
    assert bus_demand(make_case(UNIT, {"z": [40]}, ZONED)).values.tolist() == [[10, 30]]


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ({"a": [1]}, "'b' has demand, but"),
        ({"z": [4], "a": [1], "b": [3]}, "given twice"),
        ({"z": [1], "zz": [1]}, "no bus or zone"),
    ],
)
def test_demand_is_neither_lost_nor_doubled(demand, message):
    with pytest.raises(GridwrightError, match=message):
        make_case(UNIT, demand, ZONED)


def test_profile_in_percent_is_named_as_such():
    with pytest.raises(GridwrightError, match=r"as in 40 later rows.*If these are percent"):
        make_case(
            {"g": {"capacity_mw": 1, "profile": "w"}}, [1] * 50, availability={"w": [35] * 50}
        )


@pytest.mark.parametrize(
    ("unit", "demand", "slip"),
    [
        ({"capacity_mw": 200_000}, 150, "in kW"),
        ({"capacity_mw": 200}, 150_000, "in kW"),
        ({"capacity_mw": 200, "co2_t_per_mwh": 950}, 150, "kg instead"),
        ({"capacity_mw": 200, "annual_cost_per_kw": 93_000}, 150, "per MW instead"),
    ],
)
def test_likely_slips_of_unit_are_warned_of(unit, demand, slip):
    (warning,) = make_case({"g": unit}, [demand]).warnings
    assert slip in warning


@pytest.mark.parametrize(
    "name", ["starter/case", "four_regions", "eleven_regions", "chile_portfolio"]
)
def test_shipped_cases_are_clean_and_survive_both_stores(name, tmp_path):
    case = load_case(f"shipped:{name}")
    assert case.warnings == []
    assert case.assumptions
    case.save(tmp_path / "cleaned")
    write_case(case, tmp_path / "tables")
    for again in (Case.load(tmp_path / "cleaned"), load_case(tmp_path / "tables")):
        for analysis in ("expansion", "portfolio", "pathway"):
            assert again.view(analysis).digests() == case.view(analysis).digests()


def test_names_that_look_like_formulas_come_back_whole(tmp_path):
    write_case(
        make_case({"=1+1": {"capacity_mw": 1}, 'a, "b"': {"capacity_mw": 1}}, {"-x": [1]}), tmp_path
    )
    assert "'=1+1" in (tmp_path / "generators.csv").read_text()
    assert list(load_case(tmp_path)["generators"].index) == ["=1+1", 'a, "b"']
