"""The operating model, worked by hand. Costs are for one pass of the hours."""

import copy

import pytest
from pytest import approx

from gridwright import GridwrightError
from gridwright.portfolio.audit import audit
from gridwright.portfolio.settings import PortfolioSettings
from tests.helpers import YEAR, make_case, run

CHEAP = {"capacity_mw": 100, "marginal_cost": 10}
DEAR = {"capacity_mw": 100, "marginal_cost": 100}
ONE_POINT = {"frontier_points": 1, "fuel_draws": 1, "replicates": 0}


def study(case, **settings):
    return run(case, "portfolio", **ONE_POINT | settings)


def cost(case, **settings):
    result = study(case, **settings)
    return result["frontier"]["expected_cost"][0] * len(result["hours"]) / YEAR


def test_existing_capacity_pays_its_annual_cost_too():
    unit = CHEAP | {"status": "expandable", "annual_cost_per_kw": 8.76}
    assert cost(make_case({"g": unit}, [130])) == approx(130 + 1300)


def test_candidate_is_built_whole():
    assert cost(
        make_case({"g": CHEAP | {"status": "candidate", "annual_cost_per_kw": 8.76}}, [30])
    ) == approx(100 + 300)


def test_lost_load_is_priced_and_reported():
    result = study(make_case({"g": CHEAP}, [120]), lost_load_cost=400)
    assert result["frontier"]["expected_cost"][0] == approx((1000 + 8000) * YEAR)
    assert "load is shed" in result.summary["warnings"][0]


def test_demand_is_shifted_within_its_limits():
    case = make_case({"cheap": CHEAP, "dear": DEAR}, [140, 60])
    assert cost(case, demand_shifting={}) == approx(1630 + 3700 + 3 * (1 + 2))  # 5% of 60 moves


def test_demand_is_not_shifted_between_days():
    case = make_case({"cheap": CHEAP, "dear": DEAR}, [140] * 24 + [60] * 24)
    assert cost(case, demand_shifting={}) == approx(24 * (5000 + 600))


def test_periods_are_weighted():
    periods = [{"start": 0, "hours": 1, "weight": 3}, {"start": 1, "hours": 1}]
    assert cost(make_case({"g": CHEAP}, [20, 100]), periods=periods) / 2 == approx(400)


@pytest.mark.parametrize(
    ("more", "water"), [({}, 60), ({"reservoir_mwh": 10}, 40), ({"reservoir_loss": 0.25}, 54)]
)
def test_reservoir_carries_water_around_the_cycle(more, water):
    hydro = {"capacity_mw": 100, "profile": "inflow", "reservoir": True} | more
    case = make_case({"hydro": hydro, "dear": DEAR}, [100, 0], availability={"inflow": [0.3, 0.3]})
    assert cost(case) == approx((100 - water) * 100)


def test_fleet_ramps_by_its_online_units():
    # 40 MW needs 0.8 units. They ramp by 4 MW, and the other 3.2 come in at 20 MW each: 108 MW.
    fleet = CHEAP | {
        "capacity_mw": 200,
        "unit_size_mw": 50,
        "min_output_mw": 20,
        "ramp_mw_per_h": 5,
    }
    assert cost(make_case({"fleet": fleet, "dear": DEAR}, [40, 150])) == approx(1480 + 4200)


def test_tax_and_target_change_the_dispatch():
    case = make_case(
        {"coal": CHEAP | {"co2_t_per_mwh": 2}, "green": DEAR | {"renewable": True}}, [100]
    )
    policies = {
        "low": {"carbon_tax": 44},
        "high": {"carbon_tax": 46},
        "target": {"renewable_share": 0.3},
    }
    result = study(
        case,
        policies=policies,
        target_tax={"renewable_share": 0.5, "max_tax": 64, "tolerance": 0.1},
    )
    assert list(result["frontier"]["expected_cost"] / YEAR) == approx([9800, 10000, 3700])
    assert result.summary["target_tax"]["carbon_tax"] == approx(45, abs=0.1)


def test_target_on_average_lets_wet_years_make_up_for_dry():
    classes = {"class": ["dry", "wet"], "probability": [0.5, 0.5], "river": [0.1, 0.5]}
    units = {
        "river": {"capacity_mw": 100, "profile": "river", "renewable": True},
        "coal": CHEAP,
        "green": DEAR | {"renewable": True},
    }
    policies = {
        scope: {"renewable_share": 0.3, "renewable_scope": scope}
        for scope in ("scenario", "average")
    }
    result = study(make_case(units, [100], hydrology_classes=classes), policies=policies)
    assert list(result["frontier"]["expected_cost"] / YEAR) == approx([(2000 + 700 + 500) / 2, 700])


def frequency_case(**tables):
    """Free wind would serve all 1,000 MW; each gas unit online burns at least 50 MW at 10."""
    gas = {
        "capacity_mw": 2000,
        "unit_size_mw": 100,
        "min_output_mw": 50,
        "marginal_cost": 10,
        "inertia_s": 5,
        "governor_ramp_mw_per_s": 8,
    }
    return make_case(
        {"wind": {"capacity_mw": 1000, "profile": "w"}, "gas": gas},
        [1000],
        availability={"w": [1]},
        **tables,
    )


RESPONSE = {"contingency_mw": 100, "minimum_hz": 49.2, "dead_band_hz": 0.01875}  # κ = 16


def test_nadir_sets_the_units_online():
    # 8n × (500n − 500) = 16 × 100², so n = (1 + √161) / 2.
    exact = 500 * (1 + 161**0.5) / 2
    result = study(frequency_case(), frequency_response=RESPONSE)
    bound = result["response_bound"].iloc[0]
    assert (
        exact * 0.98
        < bound["lower_bound"] / YEAR
        <= exact
        <= bound["feasible"] / YEAR
        < exact * 1.02
    )
    assert 49.2 <= result.summary["audit"]["lowest_frequency_hz"] < 49.23
    assert cost(frequency_case(), frequency_response=RESPONSE | {"chords": 300}) == approx(
        exact, rel=1e-4
    )


@pytest.mark.parametrize(
    "battery", [{"capacity_mw": 50, "hours": 4}, {"capacity_mw": 100, "hours": 0.5}]
)
def test_battery_answers_part_of_the_contingency(battery):
    # It gives 50 MW, by its power or by its energy: 8n × (500n − 500) = 16 × 50².
    case = frequency_case(storage=[{"storage": "s", "bus": "a"} | battery])
    assert cost(case, frequency_response=RESPONSE | {"chords": 300}) == approx(
        500 * (1 + 41**0.5) / 2, rel=1e-4
    )


def test_audit_checks_the_exact_nadir():
    case, settings = frequency_case(), ONE_POINT | {"frequency_response": RESPONSE}
    result = copy.deepcopy(study(case, **settings))
    result["dispatch"]["online_mw"] *= 0.97
    assert audit(case, PortfolioSettings.parse(settings), result).failures == [
        "online units",
        "frequency nadir",
    ]


def test_missing_response_is_priced_and_reported():
    result = study(
        make_case({"g": CHEAP}, [50]), frequency_response={"contingency_mw": 20}, shortfall_cost=3
    )
    assert result["frontier"]["expected_cost"][0] == approx(560 * YEAR)
    assert "primary response falls short" in result.summary["warnings"][0]


def test_provider_must_be_named_where_several_could_be():
    units = {
        name: CHEAP | {"technology": name, "governor_ramp_mw_per_s": 1} for name in ("gas", "hydro")
    }
    with pytest.raises(GridwrightError, match="Use one of: gas, hydro"):
        study(make_case(units, [50]), frequency_response={"contingency_mw": 20})


@pytest.mark.parametrize(("more", "tables", "expected"), [
    ({}, {}, 700 + 3000),  # running 30 MW keeps 60 MW online; with it, the two have 60 MW spare
    ({"fast_start": True}, {}, 1000),
    ({}, {"storage": [{"storage": "s", "bus": "a", "capacity_mw": 30, "hours": 1}]}, 850 + 1500),
])  # fmt: skip
def test_reserve_is_spinning_standing_or_stored(more, tables, expected):
    case = make_case({"cheap": CHEAP, "dear": DEAR | {"min_output_mw": 50} | more}, [100], **tables)
    assert cost(case, operating_reserve={"contingency_mw": 60}) == approx(expected)


def test_reserve_covers_forecast_errors_but_not_idle_wind():
    plant = {"capacity_mw": 100, "forecast_error": 0.1}
    units = {name: plant | {"profile": name, "technology": name} for name in ("wind", "sun")}
    case = make_case(units, [100, 20], availability={"wind": [0.5, 0.2], "sun": [0.5, 0]})
    result = study(case, operating_reserve={}, shortfall_cost=1)
    assert list(result["balance"]["reserve_shortfall_mw"]) == approx([3 * 200**0.5, 20])


def test_battery_shifts_energy_with_losses_and_is_sized():
    battery = {
        "storage": "s",
        "bus": "a",
        "status": "expandable",
        "hours": 1,
        "annual_cost_per_kw": 4.38,
        "charge_efficiency": 0.8,
    }
    case = make_case({"cheap": CHEAP, "dear": DEAR}, [140, 0], storage=[battery])
    assert cost(case) == approx(1000 + 500 + 50)  # 50 MW in, 40 out


def test_audit_catches_doctored_risk_and_hours():
    case = make_case({"cheap": CHEAP, "dear": DEAR}, [140, 60])
    result = copy.deepcopy(study(case))
    result.summary["policies"]["none"][0]["cvar"] *= 0.99
    result["dispatch"].loc[0, "output_mw"] += 1
    failures = audit(case, PortfolioSettings.parse(ONE_POINT), result).failures
    assert {
        "CVaR",
        "online units",
        "power balance",
        "output within what is available",
        "cost of scenarios, from their hours",
    } == {*failures}
