"""Must-run plant, hourly limits and costs, reserves, flexible demand and trade, worked by hand."""

import pytest

from gridwright.common.errors import GridwrightError
from tests.expansion.studies import (
    by_each_method,
    convex,
    cost,
    expandable,
    line,
    near,
    planned,
    plant,
    store,
    study,
)
from tests.helpers import YEAR, make_case


def prices(**columns):
    return {"time": range(len(next(iter(columns.values())))), **columns}


def load(**columns):
    return [{"load": "load", "bus": "a", **columns}]


def reserve(**columns):
    return [{"reserve": "spin", **columns}]


def market(**columns):
    return [{"market": "abroad", "bus": "a", **columns}]


def two_plants(cheap_mw, **columns):
    cheap = plant(cheap_mw, 20, technology="cheap", **columns)
    return {"cheap": cheap, "dear": plant(100, 80, technology="dear")}


WIND = plant(200, 0, profile="wind", technology="wind")
GAS = plant(100, 50, technology="gas")
BURNS = {"fuel": "gas", "heat_rate": 2}
BATTERY = store(technology="battery", capacity_mw=40, hours=0.5)
DAM = {"profile": "rain", "reservoir": True, "technology": "dam"}

# By name: the cost of a mean hour, the generators, demand, and the other tables.
PLANT = {
    "coal stays at its minimum while wind is spilled": (
        40 * 30,
        {"wind": WIND, "coal": plant(100, 30, min_output_mw=40, must_run=True)},
        [100] * 2,
        {"availability": {"wind": [1, 1]}},
    ),
    "heat-led plant gives 30 MW half the time": (
        2000 + 30 * 50 / 2,
        {"chp": plant(100, 70, min_profile="heat"), "cheap": plant(100, 20)},
        [100] * 2,
        {"availability": {"heat": [0.3, 0]}},
    ),
    "a unit in maintenance is off below its minimum": (
        (1000 + (600 + 2000) + 5000 + 5000) / 4,
        {"atom": plant(100, 10, min_output_mw=50, capacity_profile="works"), "gas": GAS},
        [100] * 4,
        {"availability": {"works": [1, 0.6, 0.4, 0]}},
    ),
    "must-run yields to maintenance": (
        (50 * 70 + 50 * 50 + 5000) / 2,
        {"old": plant(100, 70, min_output_mw=50, capacity_profile="works", must_run=True)}
        | {"gas": GAS},
        [100] * 2,
        {"availability": {"works": [1, 0.4]}},
    ),
    "wind and a dam are derated": (
        (100 - 200 * 0.5 * 0.2 - 50 * 0.2) * 50,
        {"wind": WIND | {"capacity_profile": "works"}, "gas": GAS}
        | {"dam": plant(50, 0, capacity_profile="works", **DAM)},
        [100],
        {"availability": {"wind": [0.5], "works": [0.2], "rain": [1]}},
    ),
    "steady plant keeps to the lowest demand": (
        40 * 10 + 60 * 50 / 2,
        {"base": plant(100, 10, steady=True), "gas": GAS},
        [40, 100],
        {},
    ),
    "an hourly cost changes the merit order": (
        (100 * 5 + 100 * 50) / 2,
        {"a": plant(100, 10, cost_profile="extra"), "gas": GAS},
        [100] * 2,
        {"market_prices": prices(extra=[-5, 60])},
    ),
    "an hourly fuel price takes the place of the year's": (
        (100 * 2 * 4 + 100 * 50) / 2,
        {"a": plant(100, 0, **BURNS), "gas": GAS},
        [100] * 2,
        {"market_prices": prices(hub=[4, 30])}
        | {"fuels": [{"fuel": "gas", "price": 7, "price_profile": "hub"}]},
    ),
    "a start burns fuel and a stop costs": (
        (100 * 2 * 5 + 30 * 5 + 70) / 2,
        {"a": plant(100, 0, min_output_mw=50, startup_fuel=30, shutdown_cost=70, **BURNS)},
        [100, 0],
        {"fuels": [{"fuel": "gas", "price": 5}]},
    ),
    "a derated store pays to charge": (
        (20 * 3 + 80 * 50) / 2,
        {"wind": WIND, "gas": GAS},
        [100] * 2,
        {"availability": {"wind": [1, 0], "works": [0.5, 1]}}
        | {"storage": [store(capacity_mw=40, hours=2, charge_cost=3, capacity_profile="works")]},
    ),
}
RESERVES = {
    "the peaker runs to give the base unit headroom": (
        80 * 20 + 20 * 80,
        {"base": plant(100, 20, min_output_mw=10), "peaker": plant(50, 80, min_output_mw=20)},
        [100],
        {"reserves": reserve(mw=30)},
    ),
    "an idle fast-start unit gives what need not spin": (
        100 * 20,
        {"base": plant(100, 20), "peaker": plant(50, 80, min_output_mw=20, fast_start=True)},
        [100],
        {"reserves": reserve(mw=30, spinning=False)},
    ),
    "to fall by 25 MW gas runs 25 above its minimum": (
        35 * 50,
        {"wind": WIND, "gas": GAS | {"min_output_mw": 10}},
        [100],
        {"availability": {"wind": [1]}}
        | {"reserves": reserve(mw=25, direction="down", technologies="gas")},
    ),
    "downward reserve lies above a least output": (
        55 * 50,
        {"wind": WIND, "gas": GAS | {"min_profile": "heat"}},
        [100],
        {"availability": {"wind": [1], "heat": [0.3]}}
        | {"reserves": reserve(mw=25, direction="down")},
    ),
    "a battery gives what it has the energy for": (
        90 * 20 + 10 * 80,
        two_plants(100),
        [100],
        {"storage": [BATTERY], "reserves": reserve(mw=30, technologies="cheap;battery")},
    ),
    "so does a dam": (
        85 * 20 + 15 * 80,
        two_plants(100) | {"dam": plant(50, 0, reservoir_mwh=30, **DAM)},
        [105],
        {"availability": {"rain": [0.1]}}
        | {"reserves": reserve(mw=30, technologies="cheap;dam", duration_h=2)},
    ),
    "a slow unit gives what it ramps in ten minutes": (
        50 * 20 + (30 - 10) * 100,
        two_plants(100, ramp_mw_per_h=60),
        [50],
        {"reserves": reserve(mw=30, technologies="cheap", within_min=10, penalty=100)},
    ),
    "the requirement adds a profile and two shares": (
        (80 - (10 + 10 + 20)) * 20 + 20 * 80 - 40 * 100,
        two_plants(80) | {"wind": WIND | {"marginal_cost": -100}},
        [100],
        {"availability": {"wind": [0.2], "half": [0.5]}}
        | {
            "reserves": reserve(
                mw=20, profile="half", demand_share=0.1, variable_share=0.5, technologies="cheap"
            )
        },
    ),
}
DEMAND_AND_TRADE = {
    "spare sun charges the cars on the first day only": (
        (50 * 3 + 50 * 4 + 30) * 50 / 8,
        {"sun": plant(100, 0, profile="sun"), "gas": GAS},
        [50] * 8,
        {"availability": {"sun": [0, 1, 0, 0, 0, 0, 0, 0]}}
        | {"loads": load(capacity_mw=30, energy_mwh=30, window_h=4)},
    ),
    "an electrolyser is sized for spare wind": (
        50 * 40_000 / YEAR + 10 * 50 / 2,
        {"wind": WIND, "gas": GAS},
        [10] * 2,
        {"availability": {"wind": [1, 0]}}
        | {"loads": load(status="expandable", annual_cost_per_kw=40, energy_mwh=219_000)},
    ),
    "a smelter stops at the peak": (
        (80 * 20 * 3 + 100 * 20 + 30 * 90) / 4,
        {"cheap": plant(100, 20), "oil": plant(100, 200)},
        [50, 50, 50, 100],
        {"loads": load(capacity_mw=30, value=90)},
    ),
    "a yearly load takes no more than it wants at a negative price": (
        -(10 + 5) * 20,
        {"gas": GAS},
        [10] * 2,
        {"markets": market(export_mw=0), "market_prices": prices(abroad=[-20, -20])}
        | {"loads": load(capacity_mw=30, energy_mwh=5 * YEAR)},
    ),
    "power is bought at night and sold by day": (
        (30 * 20 + 20 * 50 + 90 * 50 - 40 * 90) / 2,
        {"gas": GAS},
        [50] * 2,
        {"markets": market(import_mw=30, export_mw=40), "market_prices": prices(abroad=[20, 90])},
    ),
}
WORKED = PLANT | RESERVES | DEMAND_AND_TRADE


@pytest.mark.parametrize("name", WORKED)
def test_a_worked_case_costs_what_it_does_by_hand(name):
    hourly, units, demand, tables = WORKED[name]
    result = study(make_case(units, demand, **tables))
    assert result.summary["best"]["validated_cost"] == near(hourly * YEAR)
    assert convex(result)["unserved_mwh"] == near(0)


def test_products_share_headroom_and_have_its_price():
    products = [
        {"reserve": n, "mw": mw, "technologies": "cheap"} for n, mw in (("a", 20), ("b", 15))
    ]
    plan = convex(study(make_case(two_plants(120), [100] * 2, reserves=products)))
    assert plan["validated_cost"] == near(25_404_000)
    assert plan["reserves"]["b"] == {"average_price": near([60]), "shortfall_mwh": [0]}


def test_what_cannot_be_met_is_priced_and_named():
    units = {"chp": plant(100, 10, min_profile="heat", technology="chp")}
    tables = {"reserves": reserve(mw=150), "loads": load(capacity_mw=10)}
    result = study(make_case(units, [20, 100], availability={"heat": [0.5, 0]}, **tables))
    said = " ".join(result.summary["warnings"])
    assert result["stages"]["must_run_missed_mwh"].item() == near(20 * YEAR / 2)
    assert convex(result)["unserved_mwh"] == near(10 * YEAR / 2)
    assert convex(result)["reserves"]["spin"]["shortfall_mwh"] == near([(80 + 150) * YEAR / 2])
    assert "must-run" in said
    assert "reserve product 'spin'" in said


@pytest.mark.parametrize("network", ["transport", "dc"])
def test_a_line_has_an_hourly_rating(network):
    units = {"far": plant(100, 10, bus="b"), "gas": GAS}
    lines = [line(capacity_mw=80, reactance_pu=0.1, capacity_profile="summer")]
    demand = {"a": [100] * 2, "b": [0] * 2}
    case = make_case(units, demand, availability={"summer": [1, 0.5]}, lines=lines)
    assert cost(case, network=network) == near((60 * 10 + 40 * 50) * YEAR)


@by_each_method
def test_plant_with_no_commitment_data_closes_down_to_what_must_stay(method):
    old = plant(100, 10, can_retire=True, fixed_cost_per_kw=100)
    for least_mw, kept_mw in ((0, 30), (45, 45)):
        case = make_case({"old": old | {"min_kept_mw": least_mw}}, [30])
        assert cost(case, method=method) == near(kept_mw * 1e5 + 300 * YEAR)


@pytest.mark.parametrize(("bound", "mw", "mwh"), [("min_hours", 50, 150), ("max_hours", 100, 50)])
def test_a_store_keeps_within_its_hours(bound, mw, mwh):
    sized = {"status": "expandable", "annual_cost_per_kw": 1, "annual_cost_per_kwh": 1}
    stores = [store(**sized, **{bound: mwh / mw})]
    result = study(
        make_case({"wind": WIND}, [50] * 2, availability={"wind": [1, 0]}, storage=stores)
    )
    assert planned(result, "store", "new_mw") + planned(result, "store", "new_mwh") == near(
        [mw, mwh]
    )


def test_starts_and_imports_emit():
    unit = plant(100, 0, min_output_mw=50, startup_fuel=30, co2_t_per_mwh=0.4, **BURNS)
    tables = {"markets": market(import_mw=10, export_mw=0, co2_t_per_mwh=0.5, fee=1)}
    tables |= {"market_prices": prices(abroad=[50, 50]), "fuels": [{"fuel": "gas", "price": 5}]}
    plan = convex(study(make_case({"a": unit}, [110, 0], **tables), carbon_tax=10))
    tonnes = 100 * 0.4 + 30 * 0.4 / 2 + 10 * 0.5
    assert plan["emissions_t"] == near([tonnes * YEAR / 2])
    assert plan["validated_cost"] == near((230 * 5 + 10 * 51 + 10 * tonnes) * YEAR / 2)


def test_lost_load_is_shed_step_by_step():
    steps = [{"share": 0.05, "cost": 40}, {"share": 0.1, "cost": 400}, {"share": 0.85, "cost": 900}]
    case = make_case({"gas": GAS}, [100, 200])
    hours = 5 * 40 + 95 * 50, 100 * 50 + 10 * 40 + 20 * 400 + 70 * 900
    assert cost(case, lost_load_cost=steps) == near(sum(hours) * YEAR / 2)


def test_demand_shifts_to_the_cheap_hour():
    case = make_case(two_plants(100), [80, 120])
    shifting = {"max_decrease": 0.1, "max_increase": 0.1}
    assert cost(case, demand_shifting=shifting) == near((188 * 20 + 12 * 80 + 8 * 3) * YEAR / 2)


def test_the_nadir_keeps_enough_units_online():
    """n units ramp 4n MW/s and hold 250n − 100 MWs. Their product must reach 50 / 3.1 × 20² =
    6,452, which takes three: two give 3,200 and three 7,800."""
    governed = {
        "unit_size_mw": 50,
        "min_output_mw": 10,
        "inertia_s": 5,
        "governor_ramp_mw_per_s": 4,
    }
    case = make_case(
        {"wind": WIND, "gas": plant(250, 50, **governed)}, [100], availability={"wind": [1]}
    )
    result = study(case, frequency_response={"contingency_mw": 20}, reserve_shortfall_cost=4000)
    assert convex(result)["validated_cost"] == near(30 * 50 * YEAR)


def test_a_load_wants_nothing_before_its_first_year():
    loads = load(capacity_mw=20, energy_mwh=10 * YEAR, first_year=1)
    case = make_case({"gas": expandable(50, 0)}, [10], loads=loads)
    assert cost(case, stages=[1, 1]) == near((10 + 20) * 50 * YEAR)


SERIES = {"availability": {"low": [0.2, 1], "high": [0.5, 0.5]}}
TWO_MARKETS = {"markets": market() + market(market="other")}


@pytest.mark.parametrize(
    ("columns", "tables", "message"),
    [
        ({}, {"reserves": reserve(mw=5, technologies="wind")}, "technologies.*has no 'wind'"),
        ({"steady": True}, {"reserves": reserve(mw=5)}, "row 2.*no plant or storage may give"),
        ({}, {"reserves": reserve(mw=5, zone="north")}, "zone.*has no 'north'"),
        ({"capacity_profile": "lwo"}, SERIES, "row 2.*'lwo' is not a column"),
        ({"cost_profile": "hub"}, {}, "row 2.*'hub' is not a column of the market_prices"),
        ({"min_profile": "high", "capacity_profile": "low"}, SERIES, "row 2.*must give more"),
        ({}, {"loads": load(capacity_mw=5, energy_mwh=121, window_h=24)}, "row 2.*only 120 MWh"),
        ({}, TWO_MARKETS | {"market_prices": prices(abroad=[1, 1], other=[1, 2])}, "row 3.*limit"),
        ({}, {"markets": market(), "market_prices": prices(abroad=[1] * 3)}, "the same hours"),
    ],
)
def test_bad_input_is_an_error_with_its_row(columns, tables, message):
    with pytest.raises(GridwrightError, match=message):
        make_case({"gas": GAS | columns}, [10, 10], **tables)
