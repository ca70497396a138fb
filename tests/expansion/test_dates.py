"""Lives, dates, closures and outlooks, worked by hand. 100 MW for a year are 0.876 M MWh."""

import pytest

from gridwright import load_case, planned_case, write_case
from tests.expansion.studies import (
    M,
    by_each_method,
    candidate,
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
from tests.helpers import make_case

FLAT = [100, 100]


@by_each_method
def test_announced_dates(method):
    units = {
        "coal": plant(100, 20, last_year=2034, technology="coal"),
        "oil": plant(100, 100),
        "nuclear": candidate(100, 5, 300, first_year=2040),
    }
    result = study(make_case(units, FLAT), stages=[5, 5, 10], start_year=2030, method=method)
    assert convex(result)["validated_cost"] == near((5 * 17.52 + 5 * 87.6 + 10 * 34.38) * M)
    assert (convex(result)["built"], convex(result)["retired"]) == ({"nuclear": 3}, {"coal": 2})
    assert "It closes 100 MW of coal by 2035." in result.summary["findings"]


@by_each_method
def test_plant_leaves_at_the_end_of_its_life(method):
    units = {
        "coal": plant(100, 20, lifetime_years=40, age_years=38),
        "gas": expandable(50, 60, lifetime_years=30),
    }
    found = cost(make_case(units, FLAT), stages=[5, 15], method=method)
    assert found == near((5 * 17.52 + 15 * (6 + 43.8)) * M)


@by_each_method
def test_new_plant_is_built_again_after_its_life_at_that_years_cost(method):
    units = {"gas": {"status": "expandable", "technology": "gas", "lifetime_years": 10}}
    costs = [
        {"technology": "gas", "year": year, "capital_cost_per_kw": capital, "fixed_cost_per_kw": f}
        for year, capital, f in ((0, 1000, 20), (20, 600, 10))
    ]
    result = study(make_case(units, FLAT, costs=costs), stages=[5, 5, 5], method=method)
    assert planned(result, "gas", "added_mw") == near([100, 0, 100])
    assert planned(result, "gas", "closed_mw") == near([0, 0, 100])
    assert convex(result)["validated_cost"] == near((10 * (10 + 2) + 5 * (8 + 1.5)) * M)


def test_like_candidates_are_built_again_after_their_lives():
    units = dict.fromkeys(("gt 1", "gt 2"), candidate(100, 0, 60, lifetime_years=5))
    result = study(make_case(units, FLAT), stages=[5, 5])
    assert planned(result, "gt 1", "added_mw") == [100, 100]
    assert convex(result)["built"] == {"gt 1": 1}
    assert convex(result)["validated_cost"] == near(60 * M)


@by_each_method
def test_committed_projects_start_in_their_year_and_pay_only_fixed_costs(method):
    dam = plant(100, 0, bus="b", first_year=2031, annual_cost_per_kw=999, fixed_cost_per_kw=10)
    case = make_case(
        {"oil": plant(100, 100), "far": dam},
        {"a": FLAT, "b": [0, 0]},
        lines=[line(first_year=2032, lifetime_years=1)],
    )
    result = study(case, stages=[1] * 4, start_year=2030, method=method)
    assert list(result["costs"]["total"]) == near([87.6 * M, 88.6 * M, M, 88.6 * M])
    assert convex(result)["retired"] == {"ab": 4}


@by_each_method
def test_plant_closes_where_a_new_one_is_cheaper_to_keep(method):
    units = {
        "old": plant(100, 100, fixed_cost_per_kw=80, can_retire=True),
        "new": expandable(100, 50, fixed_cost_per_kw=10),
    }
    assert cost(make_case(units, FLAT), method=method) == near((5 + 1 + 87.6) * M)


@by_each_method
@pytest.mark.parametrize(
    ("columns", "kept"), [({}, 200), ({"unit_size_mw": 50}, 150), ({"profile": "steady"}, 120)]
)
def test_units_close_whole_and_other_plant_in_part(columns, kept, method):
    old = plant(200, 0, fixed_cost_per_kw=80, can_retire=True, retirement_cost_per_kw=30, **columns)
    case = make_case({"old": old}, [120, 60], availability={"steady": [1, 1]})
    result = study(case, stages=[2], method=method)
    assert planned(result, "old", "existing_mw") == near([kept])
    assert convex(result)["validated_cost"] == near(2 * 80e3 * kept + 30e3 * (200 - kept))


@pytest.mark.parametrize(("per_kw", "expected"), [(150, 15), (170, 16)])
def test_closure_must_pay_for_its_own_cost(per_kw, expected):
    idle = plant(100, 1, fixed_cost_per_kw=80, can_retire=True, retirement_cost_per_kw=per_kw)
    case = make_case({"idle": idle, "free": plant(100, 0)}, FLAT)
    assert cost(case, stages=[2]) == near(expected * M)


def test_closure_by_date_is_paid_for_in_its_year():
    units = {"old": plant(100, 0, last_year=0, retirement_cost_per_kw=50), "free": plant(100, 0)}
    assert cost(make_case(units, FLAT), stages=[1, 1], discount_rate=0.25) == near(4 * M)


def test_what_is_needed_later_is_not_closed_for_a_while():
    units = {
        "spare": plant(100, 0, fixed_cost_per_kw=80, can_retire=True),
        "leaving": plant(100, 0, last_year=0),
    }
    assert cost(make_case(units, FLAT), stages=[1, 1]) == near(16 * M)


def test_store_closes_in_part():
    old = store(capacity_mw=100, hours=1, fixed_cost_per_kw=10, can_retire=True)
    case = make_case({"g": plant(100, 0)}, [60, 130], storage=[old])
    assert cost(case) == near(30 * 10e3)


def test_new_capacity_takes_the_room_of_what_closes():
    site = expandable(0, 10, capacity_mw=80, max_capacity_mw=100, technology="t", can_retire=True)
    costs = [
        {"technology": "t", "year": y, "fixed_cost_per_kw": f} for y, f in ((2020, 50), (2030, 20))
    ]
    case = make_case({"site": site | {"age_years": 10}, "oil": plant(50, 100)}, [120], costs=costs)
    assert cost(case, start_year=2030) == near(100 * 30e3 + 17.52 * M)


@by_each_method
def test_falling_costs_and_a_limit_on_building(method):
    new = {"status": "expandable", "technology": "clean", "max_build_mw_per_year": 10}
    costs = [
        {"technology": "clean", "year": year, "annual_cost_per_kw": per_kw}
        for year, per_kw in ((2030, 500), (2035, 200))
    ]
    case = make_case({"gas": plant(100, 40), "new": new}, FLAT, costs=costs)
    found = cost(case, stages=[5, 5], start_year=2030, method=method)
    assert found == near((5 * 35.04 + 5 * (10 + 17.52)) * M)


def test_planned_case_gives_capital_costs_only_to_plant_with_a_life(tmp_path):
    new = {"status": "expandable", "technology": "gas", "lifetime_years": 10}
    costs = [{"technology": "gas", "year": 0, "capital_cost_per_kw": 1000}]
    case = make_case({"old": plant(50, 10, technology="gas"), "new": new}, FLAT, costs=costs)
    write_case(planned_case(case, study(case)), tmp_path / "then")
    capital = load_case(tmp_path / "then")["generators"]["capital_cost_per_kw"]
    assert capital.dropna().to_dict() == {"new": 1000}


def test_an_assets_own_cost_comes_before_its_technologys():
    costs = [{"technology": "t", "year": 0, "annual_cost_per_kw": 500, "fixed_cost_per_kw": 5}]
    case = make_case({"g": expandable(0, 70, technology="t")}, FLAT, costs=costs)
    assert cost(case) == near(7.5 * M)


@by_each_method
def test_demand_forecast_is_interpolated(method):
    forecast = {"year": [2030, 2040], "a": [876, 1314]}
    case = make_case({"g": plant(300, 10)}, FLAT, demand_forecast=forecast)
    found = cost(case, stages=[5, 5, 5], start_year=2030, method=method)
    assert found == near(5 * 10e3 * (876 + 1095 + 1314))


@by_each_method
def test_fuel_price_by_year(method):
    case = make_case(
        {"g": {"capacity_mw": 100, "fuel": "gas"}},
        FLAT,
        fuels=[{"fuel": "gas", "price": 50}],
        fuel_prices=[{"fuel": "gas", "year": 5, "price": 80}],
    )
    assert cost(case, stages=[5, 5], method=method) == near(5 * 0.876 * (50 + 80) * M)


@pytest.mark.parametrize(
    ("year", "hourly"), [("first", 100 * 1), ("middle", 200 * 30), ("last", 400 * 70)]
)
def test_one_years_demand_prices_and_fleet_stand_for_a_stage(year, hourly):
    case = make_case(
        {"old": plant(400, 1, last_year=0), "gas": {"capacity_mw": 400, "fuel": "gas"}},
        FLAT,
        fuels=[{"fuel": "gas", "price": 30}],
        fuel_prices=[{"fuel": "gas", "year": 2, "price": 70}],
    )
    assert cost(case, stages=[3], stage_demand=year, demand_growth=1) == near(3 * 8760 * hourly)


def test_one_of_two_like_units_closes():
    units = dict.fromkeys(("u 1", "u 2"), plant(100, 0, fixed_cost_per_kw=80, can_retire=True))
    result = study(make_case(units, [200, 100]), stages=[1, 1], demand_growth=-0.5)
    assert convex(result)["retired"] == {"u 2": 2}
    assert convex(result)["validated_cost"] == near(3 * 8 * M)


@pytest.mark.slow
def test_stage_in_which_everything_has_closed_sheds_its_load():
    case = make_case(
        {"g": plant(100, 0, last_year=0)},
        FLAT,
        storage=[store(capacity_mw=10, hours=1, last_year=0)],
    )
    result = study(case, stages=[1, 1], periods={"count": 1, "hours": 1}, link_periods=True)
    assert convex(result)["unserved_mwh"] == near(876_000)
