"""Frontiers: in closed form, and decomposition against the extensive form."""

import numpy as np
import pytest
from pytest import approx

from gridwright.scenarios.risk import cvar
from tests.helpers import YEAR, make_case, run


def test_cvar_splits_the_scenario_at_the_threshold():
    assert cvar(np.array([10.0, 1, 4]), np.array([0.1, 0.6, 0.3]), 0.8) == approx(7)


def river_and_firm():
    """Each MW of firm plant costs 50 an hour. It saves 80 in the dry fifth of years, else 40."""
    units = {
        "river": {"capacity_mw": 100, "profile": "river", "marginal_cost": 40},
        "oil": {"capacity_mw": 100, "marginal_cost": 80, "co2_t_per_mwh": 1},
        "firm": {"status": "expandable", "annual_cost_per_kw": 50 * 8.76},
    }
    classes = {"class": ["dry", "wet"], "probability": [0.2, 0.8], "river": [0, 1]}
    return make_case(units, [100], hydrology_classes=classes)


@pytest.mark.parametrize("method", ["benders", "extensive"])
def test_frontier_known_in_closed_form(method):
    result = run(
        river_and_firm(),
        "portfolio",
        frontier_points=5,
        fuel_draws=2,
        confidence=0.9,
        method=method,
    )
    points, firm = result.summary["policies"]["none"], np.array([100, 75, 50, 25, 0])
    assert [point["capacity_mw"]["firm"] for point in points] == approx(firm, abs=1e-4)
    assert [point["expected_cost"] / YEAR for point in points] == approx(4800 + 2 * firm)
    assert [point["cvar"] / YEAR for point in points] == approx(8000 - 30 * firm)


def test_surprise_tax_against_the_same_tax_foreseen():
    # At 20 a tonne, firm plant saves 52 on average, so all 100 MW of it is best.
    result = run(
        river_and_firm(),
        "portfolio",
        frontier_points=2,
        fuel_draws=1,
        surprise_tax={"carbon_tax": 20},
    )
    assert list(result["surprise_tax"]["surprised_cost"] / YEAR) == approx([5000, 5200])
    assert list(result["surprise_tax"]["regret"] / YEAR) == approx([0, 200], abs=1e-4)


def test_least_risk_breaks_ties_by_expected_cost():
    # Extra river plant changes nothing in the dry year that sets CVaR, but saves in the wet.
    units = {
        "river": {
            "status": "expandable",
            "max_capacity_mw": 60,
            "profile": "river",
            "annual_cost_per_kw": 0,
        },
        "oil": {"capacity_mw": 100, "marginal_cost": 80},
    }
    classes = {"class": ["dry", "wet"], "probability": [0.5, 0.5], "river": [0, 1]}
    result = run(
        make_case(units, [100], hydrology_classes=classes),
        "portfolio",
        frontier_points=2,
        fuel_draws=1,
        method="extensive",
    )
    assert result["frontier"]["expected_cost"][0] == approx((8000 + 3200) / 2 * YEAR)


def random_case(seed, storage=()):
    rng = np.random.default_rng(seed)

    def plant(per_kw, **more):
        return {
            "status": "expandable",
            "max_capacity_mw": 150,
            "annual_cost_per_kw": per_kw * rng.uniform(0.7, 1.3),
            **more,
        }

    thermal = {"unit_size_mw": 20, "min_output_mw": 6, "ramp_mw_per_h": 5, "inertia_s": 5}
    units = {
        "coal": plant(200, fuel="coal", co2_t_per_mwh=0.9, **thermal),
        "gas": plant(90, fuel="gas", co2_t_per_mwh=0.4, governor_ramp_mw_per_s=4, **thermal),
        "hydro": plant(190, profile="river", reservoir=True),
        "wind": plant(220, profile="wind", renewable=True, forecast_error=0.1),
    }
    return make_case(
        units,
        rng.uniform(60, 140, 3).round(),
        availability={"wind": rng.uniform(0.1, 0.7, 3)},
        hydrology_classes={
            "class": ["dry", "wet"],
            "probability": [0.3, 0.7],
            "river": [0.15, 0.6],
        },
        fuels={"fuel": ["coal", "gas"], "price": [40, 60], "volatility": [0.2, 0.15]},
        storage=list(storage),
    )


SETTINGS = {
    "fuel_draws": 14,
    "confidence": 0.85,
    "lost_load_cost": 400,
    "demand_shifting": {},
    "operating_reserve": {"contingency_mw": 10},
}


@pytest.mark.parametrize("seed", range(4))
def test_benders_equals_the_extensive_form(seed):
    scope = ("scenario", "average")[seed % 2]
    settings = SETTINGS | {
        "frontier_points": 3,
        "replicates": 0,
        "policies": {"p": {"carbon_tax": 10, "renewable_share": 0.15, "renewable_scope": scope}},
    }
    if seed == 3:
        settings["frequency_response"] = {"contingency_mw": 10}
    parts = run(random_case(seed), "portfolio", {"mip_gap": 1e-6}, **settings)["frontier"]
    whole = run(random_case(seed), "portfolio", method="extensive", **settings)["frontier"]
    assert parts["gap"].max() <= 1e-6
    assert parts["cvar"][0] == approx(whole["cvar"][0], rel=1e-6)
    assert parts["expected_cost"][2] == approx(whole["expected_cost"][2], rel=1e-6)
    assert list(parts["expected_cost"]) == approx(list(whole["expected_cost"]), rel=2e-4)
    assert parts["expected_cost"].is_monotonic_decreasing
    assert parts["cvar"].is_monotonic_increasing


@pytest.mark.parametrize("seed", range(2))
def test_free_battery_never_raises_the_cost(seed):
    battery = {"storage": "s", "bus": "a", "capacity_mw": 10, "hours": 2, "charge_efficiency": 0.8}
    without, with_battery = (
        run(random_case(seed, storage), "portfolio", frontier_points=1, replicates=0, **SETTINGS)[
            "frontier"
        ]["expected_cost"][0]
        for storage in ([], [battery])
    )
    assert with_battery < without


def test_fresh_draws_bracket_the_lognormal_cvar():
    case = make_case(
        {"g": {"capacity_mw": 1, "fuel": "f"}},
        [1],
        fuels=[{"fuel": "f", "price": 50, "volatility": 0.1}],
    )
    point = run(
        case, "portfolio", frontier_points=1, fuel_draws=400, horizon_years=9, replicates=12
    )["frontier"].iloc[0]
    true = 50 * 0.0893363 / 0.05 * YEAR  # Φ(0.3 − 1.6449) of the mean lies in the top 5%
    assert point["fresh_cvar_low"] < true < point["fresh_cvar_high"]
    assert point["fresh_cvar_high"] - point["fresh_cvar_low"] < 0.02 * true


def test_time_limit_shows_in_the_summary():
    result = run(
        random_case(0),
        "portfolio",
        {"time_limit_s": 1e-6},
        frontier_points=3,
        replicates=0,
        **SETTINGS,
    )
    assert result.summary["policies"]["none"][-1]["gap"] > 0.01
    assert "time limit" in result.summary["warnings"][0]
