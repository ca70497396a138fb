"""One case worked by hand for each family of constraints. Costs are for one pass of the hours."""

import pytest
from pytest import approx

from tests.helpers import YEAR, make_case, run

CHEAP = {"capacity_mw": 100, "marginal_cost": 10}
DEAR = {"capacity_mw": 100, "marginal_cost": 100}


def study(case, formulation="binary", **settings):
    return run(case, "expansion", formulations=[formulation], validation={"mip_gap": 0}, **settings)


def cost(case, formulation="binary", **settings):
    result = study(case, formulation, **settings)
    return result.summary["formulations"][formulation]["objective"] * len(result["hours"]) / YEAR


def test_merit_order_and_prices():
    result = study(make_case({"cheap": CHEAP, "dear": DEAR}, [60, 150]))
    assert result.summary["formulations"]["binary"]["validated_cost"] == approx(
        (600 + 6000) * YEAR / 2
    )
    assert list(result["zones"]["price"]) == approx([10, 100])


def test_fuel_is_paid_by_heat_rate():
    unit = {"capacity_mw": 10, "marginal_cost": 2, "fuel": "gas", "heat_rate": 7}
    assert cost(make_case({"g": unit}, [10], fuels=[{"fuel": "gas", "price": 4}])) == approx(300)


def test_minimum_output_keeps_a_unit_off():
    case = make_case({"cheap": CHEAP | {"min_output_mw": 50}, "dear": DEAR}, [30])
    assert cost(case) == approx(3000)
    assert cost(case, "convex") == approx(300)  # 30% of the unit runs


def test_cost_curve_is_its_highest_line():
    curves = {"generator": ["g"] * 3, "no_load_cost": [100, -400, 0], "marginal_cost": [10, 20, 1]}
    case = make_case({"g": {"capacity_mw": 100}}, [40, 80], cost_curves=curves)
    assert cost(case) == approx((100 + 400) + (-400 + 1600))


def test_start_across_the_end_of_a_period_is_paid():
    case = make_case({"g": CHEAP | {"min_output_mw": 50, "startup_cost": 700}}, [60, 60, 0])
    assert cost(case) == approx(1200 + 700)
    assert cost(case, "dispatch") == approx(1200)


def test_nothing_links_two_periods():
    unit = CHEAP | {"min_output_mw": 50, "startup_cost": 700, "ramp_mw_per_h": 1}
    periods = [{"start": 0, "hours": 2}, {"start": 2, "hours": 2}]
    assert cost(make_case({"g": unit}, [60, 60, 0, 0]), periods=periods) == approx(1200)


@pytest.mark.parametrize(("hours", "expected"), [(2, 1200), (3, 12000), (9, 12000)])
def test_minimum_up_time_wraps_around(hours, expected):
    unit = CHEAP | {"min_output_mw": 50, "min_up_h": hours}
    assert cost(make_case({"g": unit, "dear": DEAR}, [60, 0, 0, 60])) == approx(expected)


@pytest.mark.parametrize(("hours", "expected"), [(1, 1800), (2, 1200 + 6000), (9, 18000)])
def test_minimum_down_time_wraps_around(hours, expected):
    unit = CHEAP | {"min_output_mw": 50, "min_down_h": hours}
    assert cost(make_case({"g": unit, "dear": DEAR}, [0, 60, 60, 60])) == approx(expected)


def test_ramp_holds_from_the_last_hour_to_the_first():
    unit = CHEAP | {"ramp_mw_per_h": 30, "min_down_h": 9}
    # 20, 50, 50: the last hour must come back down to within 30 of the first.
    assert cost(make_case({"g": unit, "dear": DEAR}, [20, 50, 80])) == approx(1200 + 3000)


def test_start_up_ramp_limits_the_first_and_last_hour():
    unit = CHEAP | {"min_output_mw": 20, "startup_ramp_mw": 40}
    case = make_case({"g": unit, "dear": DEAR}, [0, 100, 100, 100])
    assert cost(case) == approx(1800 + 120 * 100)


def test_start_up_ramp_above_capacity_is_no_limit():
    unit = CHEAP | {"min_output_mw": 20, "startup_ramp_mw": 400, "ramp_mw_per_h": 5}
    assert cost(make_case({"g": unit}, [0, 100])) == approx(1000)


def test_variable_output_is_curtailed():
    wind = {"capacity_mw": 100, "profile": "w"}
    result = study(
        make_case({"wind": wind, "dear": DEAR}, [50, 50], availability={"w": [0.9, 0.2]})
    )
    assert list(result["dispatch"].query("generator == 'wind'")["curtailed_mw"]) == approx([40, 0])
    assert result["stages"]["operating_cost"][0] == approx(3000 * YEAR / 2)


def two_zones(line, demand=90, **more):
    lines = [{"line": "l", "from_bus": "b", "to_bus": "a", **line}]
    units = {"cheap": CHEAP | {"capacity_mw": 500}, "dear": DEAR | {"bus": "b"} | more}
    return make_case(units, {"a": [0], "b": [demand]}, lines=lines)


def test_line_limit_and_losses():
    assert cost(two_zones({"capacity_mw": 50, "efficiency": 0.9})) == approx(500 + 45 * 100)


def test_blank_rating_is_no_limit():
    assert cost(two_zones({"efficiency": 0.9})) == approx(1000)


def test_buses_of_a_zone_are_merged():
    buses = [{"bus": "a", "zone": "z"}, {"bus": "b", "zone": "z", "demand_mw": 70}]
    assert cost(make_case({"cheap": CHEAP}, buses=buses)) == approx(700)


@pytest.mark.slow
def test_system_reserve_brings_a_unit_online():
    case = make_case({"cheap": CHEAP, "dear": DEAR | {"no_load_cost": 55}}, [90])
    assert cost(case, reserve_margin=0.1) == approx(900)
    assert cost(case, reserve_margin=0.2) == approx(955)


def test_variable_output_counts_for_less_in_the_reserve():
    case = make_case({"wind": {"capacity_mw": 100, "profile": "w"}}, [50], availability={"w": [1]})
    result = study(case, reserve_margin=0.2, reserve_shortfall_cost=3)
    assert list(result["reserve"]["shortfall_mw"]) == approx([60 - 40])


@pytest.mark.parametrize(("rating", "expected"), [(108, 900), (107, 955)])
def test_zonal_reserve_is_imported_over_spare_capacity(rating, expected):
    case = two_zones({"capacity_mw": rating}, no_load_cost=55)
    assert cost(case, reserve_margin=0.2, reserve_scope="zone") == approx(expected)


def test_renewable_share_is_weighted_by_period():
    green = DEAR | {"renewable": True, "profile": "sun"}
    case = make_case({"cheap": CHEAP, "green": green}, [100, 100], availability={"sun": [1, 0]})
    periods = [{"start": 0, "hours": 1, "weight": 1}, {"start": 1, "hours": 1, "weight": 3}]
    result = study(case, renewable_share=0.2, periods=periods)
    assert result["dispatch"].query("generator == 'green'")["output_mw"].max() == approx(80)


def test_missed_share_is_priced_and_reported():
    result = study(
        make_case({"cheap": CHEAP}, [100]), renewable_share=0.3, renewable_shortfall_cost=7
    )
    assert result.summary["formulations"]["binary"]["objective"] == approx((1000 + 210) * YEAR)
    assert "misses its renewable share by 262.8 GWh" in result.summary["warnings"][0]


def test_unmet_demand_names_zone_stage_hours_and_amount():
    case = make_case({"g": CHEAP}, {"north": [50, 65, 40]})
    result = study(case, "convex", stages=[1, 2], demand_growth=1.0)
    short = result["shortfalls"][["zone", "stage", "time", "shortfall_mw"]]
    assert short.values.tolist() == [["north", 2, 1, approx(30)]]
    assert result.summary["formulations"]["convex"]["unserved_mwh"] == approx(2 * 30 * YEAR / 3)
    assert (
        "zone north, stage 2: short by up to 30 MW in 1 modelled hour (hour 1)"
        in result.summary["warnings"][0]
    )


def test_negative_demand_may_be_spilled():
    result = study(make_case({"g": CHEAP}, [-5, 10]))
    assert list(result["zones"]["spilled_mw"]) == approx([5, 0])


@pytest.mark.parametrize("method", ["milp", "benders"])
class TestInvestment:
    def test_stages_growth_and_discounting(self, method):
        new = CHEAP | {"status": "candidate", "annual_cost_per_kw": 50}
        case = make_case({"old": CHEAP, "new": new}, [90])
        result = study(
            case, "convex", stages=[2, 1], discount_rate=0.1, demand_growth=0.1, method=method
        )
        plan = result.summary["formulations"]["convex"]
        assert plan["built"] == {"new": 2}
        assert plan["objective"] == approx(900 * YEAR * (1 + 1 / 1.1) + (1089 * YEAR + 5e6) / 1.21)

    def test_what_is_built_stays_and_is_paid_for(self, method):
        new = CHEAP | {"status": "candidate", "annual_cost_per_kw": 50}
        case = make_case({"old": CHEAP, "new": new}, [150])
        result = study(
            case, "convex", stages=[1, 1], discount_rate=0, demand_growth=-0.5, method=method
        )
        assert list(result["stages"]["investment_cost"]) == approx([5e6, 5e6])

    @pytest.mark.parametrize(("wacc", "yearly"), [(0, 500), (0.1, 576.190476)])
    def test_only_new_capacity_pays_its_recovered_capital(self, method, wacc, yearly):
        wind = {
            "status": "expandable",
            "capacity_mw": 20,
            "profile": "w",
            "capital_cost_per_kw": 1000,
            "lifetime_years": 2,
        }
        case = make_case({"wind": wind}, [50], availability={"w": [0.5]})
        assert cost(case, "convex", wacc=wacc, method=method) * YEAR == approx(80e3 * yearly)

    def test_line_is_built_whole(self, method):
        case = two_zones({"capacity_mw": 200, "status": "candidate", "annual_cost": 10 * YEAR})
        assert cost(case, "convex", method=method) == approx(900 + 10)

    def test_line_is_expanded_to_its_limit(self, method):
        line = {
            "capacity_mw": 10,
            "max_capacity_mw": 60,
            "status": "expandable",
            "annual_cost_per_kw": 8.76,
        }
        assert cost(two_zones(line), "convex", method=method) == approx(600 + 3000 + 50)


BATTERY = {"storage": "s", "bus": "a", "capacity_mw": 50, "hours": 1}


def test_storage_shifts_energy_around_the_cycle_with_losses():
    battery = BATTERY | {"charge_efficiency": 0.9, "discharge_efficiency": 0.8}
    case = make_case({"cheap": CHEAP, "dear": DEAR}, [150, 0], storage=[battery])
    assert cost(case) == approx(1000 + 14 * 100 + 500)  # 50 in, 36 out


def test_storage_is_limited_by_its_hours():
    case = make_case({"cheap": CHEAP, "dear": DEAR}, [150, 0], storage=[BATTERY | {"hours": 0.4}])
    assert cost(case) == approx(1000 + 3000 + 200)


@pytest.mark.parametrize("method", ["milp", "benders"])
def test_storage_is_sized_or_built_whole(method):
    grown = BATTERY | {"capacity_mw": 0, "status": "expandable", "annual_cost_per_kw": 4.38}
    whole = grown | {"capacity_mw": 80, "status": "candidate"}
    for battery, mw in ((grown, 50), (whole, 80)):
        case = make_case({"cheap": CHEAP, "dear": DEAR}, [150, 0], storage=[battery])
        assert cost(case, "convex", method=method) == approx(1500 + mw)


@pytest.mark.parametrize(("hours", "expected"), [(1, 1800), (0.1, 1910)])
def test_storage_holds_reserve_only_with_energy_behind_it(hours, expected):
    units = {"cheap": CHEAP, "dear": DEAR | {"no_load_cost": 55}}
    case = make_case(units, [90, 90], storage=[BATTERY | {"hours": hours}])
    assert cost(case, reserve_margin=0.2) == approx(expected)
