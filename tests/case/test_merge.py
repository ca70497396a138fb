import pytest

from gridwright import GridwrightError
from gridwright.case.merge import with_zones_merged
from gridwright.case.series import bus_demand
from tests.expansion.studies import line, near, plan_of, plant
from tests.helpers import YEAR, make_case

BUSES = [
    {"bus": "a", "zone": "west", "demand_mw": 1},
    {"bus": "b", "zone": "west", "demand_mw": 3},
    {"bus": "c", "zone": "east"},
    {"bus": "d", "zone": "isle"},
]


def three_zones(**tables):
    units = {"cheap": plant(500, 10, fuel="gas"), "dear": plant(500, 90, bus="c")}
    units |= {"own": plant(50, 50, bus="d")}
    demand, fuels = {"west": [40], "east": [100], "isle": [10]}, [{"fuel": "gas", "price": 0}]
    return make_case(
        units, demand, BUSES, lines=[line("ac", capacity_mw=30)], fuels=fuels, **tables
    )


def test_a_merged_zone_has_no_bottleneck_and_the_sum_of_the_forecasts():
    forecast = {"year": [0], "west": [80 * 8.76], "east": [200 * 8.76], "isle": [10 * 8.76]}
    case = with_zones_merged(three_zones(demand_forecast=forecast), {"main": ["west", "east"]})
    assert case.zones == ["main", "isle"]
    assert list(bus_demand(case).iloc[0]) == [10, 30, 100, 10]
    assert plan_of(case)["objective"] == near((280 * 10 + 10 * 50) * YEAR)


@pytest.mark.parametrize(
    ("mergers", "tables", "words"),
    [
        ({"main": ["wets"]}, {}, "no zone 'wets'.*west"),
        ({"one": ["west"], "two": ["west"]}, {}, "'west' twice"),
        ({"isle": ["west", "east"]}, {}, "another zone has this name"),
        (
            {"main": ["west", "east"]},
            {"fuel_prices": [{"fuel": "gas", "zone": "west", "price": 5}]},
            "fuel prices of its own",
        ),
    ],
)
def test_a_merger_that_would_lose_something_is_refused(mergers, tables, words):
    with pytest.raises(GridwrightError, match=words):
        with_zones_merged(three_zones(**tables), mergers)
