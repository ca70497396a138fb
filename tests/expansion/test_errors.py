"""Bad input is refused, with its place and a remedy."""

import pytest

from gridwright import GridwrightError, load_case
from tests.expansion.studies import study
from tests.helpers import write_tables

TABLES = {
    "buses": "bus\na\nb\n",
    "demand": "time,a,b\n0,10,10\n1,10,10\n",
    "generators": "generator,bus,technology,capacity_mw\ng,a,solar,50\n",
}


def generator(columns, values):
    return {"generators": f"generator,bus,capacity_mw,{columns}\ng,a,50,{values}\n"}


@pytest.mark.parametrize(
    ("tables", "settings", "words"),
    [
        (
            generator("first_year,last_year", "2040,2035"),
            {"start_year": 2030},
            ["generators.csv", "row 2", "last_year", "before its first"],
        ),
        (generator("last_year", "2035"), {}, ["generators.csv", "row 2", "start_year"]),
        (
            {"costs": "technology,year,fixed_cost_per_kw\nsolar,2030,1\n"},
            {},
            ["costs.csv", "row 2", "start_year"],
        ),
        (
            {"demand_forecast": "year,a,b\n2030,1,1\n"},
            {},
            ["demand_forecast.csv", "row 2", "start_year"],
        ),
        ({}, {"stages": [2030, 2035]}, ["stages", "start_year"]),
        (
            {"costs": "technology,year,fixed_cost_per_kw\nsolar,0,1\nsolr,0,1\n"},
            {},
            ["costs.csv", "row 3", "nothing in the case", "'solar'"],
        ),
        ({"demand_forecast": "year,a\n0,1\n"}, {}, ["demand_forecast.csv", "b", "Add its column"]),
        ({"demand_forecast": "year,a,b\n0,1,1\n"}, {"demand_growth": 0.1}, ["Remove one"]),
        (generator("reservoir", "true"), {}, ["generators.csv", "row 2", "inflow"]),
        (generator("unit_size_mw,min_output_mw", "10,20"), {}, ["row 2", "minimum of one unit"]),
        (
            generator("status,unit_size_mw,annual_cost_per_kw", "expandable,20,1"),
            {},
            ["row 2", "multiple of unit_size_mw"],
        ),
        (
            {"storage": "storage,bus,status,annual_cost_per_kw\ns,a,expandable,1\n"},
            {},
            ["storage.csv", "row 2", "hours"],
        ),
        ({"storage": "storage,bus,capacity_mw\ns,a,10\n"}, {}, ["storage.csv", "row 2", "hours"]),
        ({}, {"stages": [1, 1], "emission_cap_t": [1]}, ["emission_cap_t", "one for each stage"]),
        (
            {},
            {"periods": [{"start": 0, "hours": 1}], "link_periods": True},
            ["link_periods", "no place", "Pick them"],
        ),
        (
            {"demand": None, "buses": "bus,demand_mw\na,10\n"},
            {"periods": {"count": "all", "hours": 24}},
            ["demand", "series"],
        ),
    ],
)
def test_bad_input_is_refused(tables, settings, words, tmp_path):
    write_tables(tmp_path, **{name: text for name, text in (TABLES | tables).items() if text})
    with pytest.raises(GridwrightError) as refused:
        study(load_case(tmp_path), **settings)
    assert [word for word in words if word not in str(refused.value)] == [], refused.value
