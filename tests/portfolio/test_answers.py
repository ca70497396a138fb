"""Inputs that could give a wrong portfolio under a passed audit."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

from gridwright import GridwrightError
from gridwright.portfolio.audit import audit
from gridwright.portfolio.settings import PortfolioSettings
from tests.corrupting import assert_every_number_is_audited
from tests.helpers import YEAR, make_case, run

ONE_POINT = {"frontier_points": 1, "fuel_draws": 1, "replicates": 0}
GAS = {"capacity_mw": 100, "marginal_cost": 50}
BATTERY = {"storage": "b", "bus": "a", "capacity_mw": 100, "hours": 0.5}
LOSSY = BATTERY | {"charge_efficiency": 0.8, "discharge_efficiency": 0.8}


def cheapest(case, **settings):
    (points,) = run(case, "portfolio", **ONE_POINT | settings).summary["policies"].values()
    return points[-1]


@pytest.mark.parametrize("method", ["benders", "extensive"])
def test_losses_do_not_count_towards_the_target(method):
    units = {"wind": {"capacity_mw": 300, "profile": "wind", "renewable": True}, "gas": GAS}
    case = make_case(units, [100] * 24, availability={"wind": [1] * 12 + [0] * 12}, storage=[LOSSY])
    point = cheapest(case, policies={"target": {"renewable_share": 0.6}}, method=method)
    assert point["renewable_share"] == approx((1200 + 50 * 0.8) / 2400)
    assert point["renewable_shortfall_mwh"] == approx(365 * (1440 - 1240))


def test_target_of_zero_does_not_penalise_storage():
    case = make_case({"gas": GAS}, [50, 110], storage=[LOSSY])
    point = cheapest(case, policies={"zero": {"renewable_share": 0}})
    assert point["expected_cost"] == approx((150 + 10 / 0.64) * 50 * YEAR / 2)
    assert point["renewable_share"] == 0


def test_fixed_costs_are_paid_by_all_that_stands_and_sway_the_choice():
    new = {"status": "expandable", "annual_cost_per_kw": 100}
    units = {
        "old": GAS | {"fixed_cost_per_kw": 7},
        "lean": new | {"annual_cost_per_kw": 120},
        "upkeep": new | {"fixed_cost_per_kw": 30},
    }
    point = cheapest(make_case(units, [100], storage=[BATTERY | {"fixed_cost_per_kw": 2}]))
    assert point["capacity_mw"] == approx({"old": 100, "lean": 100, "upkeep": 0}, abs=1e-4)
    assert point["expected_cost"] == approx((120 + 7 + 2) * 1e5)


def test_storage_with_no_hours_is_refused_by_its_row():
    free = {"storage": "a", "bus": "a", "status": "expandable", "annual_cost_per_kw": 1}
    case = make_case({"gas": GAS}, [50], storage=[BATTERY, free | {"annual_cost_per_kwh": 1}])
    with pytest.raises(GridwrightError, match=r"row 3.*hours.*'a' has no hours"):
        cheapest(case)


def test_plant_that_is_paid_to_run_needs_no_size_limit():
    wind = {"status": "expandable", "marginal_cost": -10, "annual_cost_per_kw": 150, "profile": "w"}
    case = make_case({"gas": GAS, "wind": wind}, [100], availability={"w": [0.5]})
    assert cheapest(case)["expected_cost"] == approx(30e6 - 8.76e6)


def test_storage_that_burns_far_more_than_the_demand_is_solved_and_reported():
    paid = {"status": "expandable", "marginal_cost": -10, "annual_cost_per_kw": 50}
    case = make_case({"paid": paid}, [1], storage=[LOSSY | {"capacity_mw": 1640}])
    summary = run(case, "portfolio", **ONE_POINT).summary
    # 1,000 MW in and 640 MW out.
    assert summary["policies"]["none"][0]["expected_cost"] == approx(361 * (50e3 - 10 * YEAR))
    assert "charges and discharges in the same hour" in summary["warnings"][0]


def test_cost_with_no_lower_limit_is_refused():
    free = {"status": "expandable", "annual_cost_per_kw": 0}
    case = make_case({"paid": free | {"marginal_cost": -10}}, [1], storage=[LOSSY | free])
    with pytest.raises(GridwrightError, match="no lower limit"):
        cheapest(case)


@pytest.mark.parametrize("method", ["benders", "extensive"])
@pytest.mark.parametrize("short_mw", [0.08, 0.0005])
def test_tiny_shortage_is_weighed_against_a_large_candidate(method, short_mw):
    large = GAS | {"status": "candidate", "capacity_mw": 10_000, "annual_cost_per_kw": 0.01}
    case = make_case({"gas": GAS, "large": large}, [100 + short_mw])
    best = min(1e5 + short_mw * 50 * YEAR, short_mw * 5000 * YEAR) + 100 * 50 * YEAR
    assert cheapest(case, method=method)["expected_cost"] == approx(best, rel=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_decomposition_equals_one_milp_with_negative_costs_and_tiny_shortages(seed):
    rng = np.random.default_rng(seed)
    demand = rng.uniform(50, 100, 3)
    units = {
        "gas": {"capacity_mw": demand.max() - 10 ** rng.uniform(-3, -1), "fuel": "gas"},
        "wind": {
            "status": "expandable",
            "profile": "wind",
            "marginal_cost": -rng.uniform(1, 30),
            "annual_cost_per_kw": rng.uniform(50, 250),
        },
        "large": {
            "status": "candidate",
            "capacity_mw": 10 ** rng.uniform(2, 4),
            "marginal_cost": 90,
            "annual_cost_per_kw": 10 ** rng.uniform(-2, 0),
        },
    }
    case = make_case(
        units,
        demand,
        availability={"wind": rng.uniform(0.2, 0.9, 3) * (demand < demand.max())},
        fuels=[{"fuel": "gas", "price": 50, "volatility": 0.1}],
        storage=[LOSSY | {"status": "expandable", "capacity_mw": 0, "annual_cost_per_kw": 900}],
    )
    parts, whole = (cheapest(case, fuel_draws=3, method=m) for m in ("benders", "extensive"))
    assert parts["expected_cost"] == approx(whole["expected_cost"], rel=1e-6)


@pytest.mark.slow
def test_every_number_is_audited():
    units = {
        "coal": {"capacity_mw": 90, "fuel": "coal", "co2_t_per_mwh": 1},
        "wind": {"status": "expandable", "renewable": True, "annual_cost_per_kw": 500},
    }
    fuels = [{"fuel": "coal", "price": 40, "volatility": 0.1}]
    case = make_case(units, [60, 100], fuels=fuels, storage=[LOSSY | {"capacity_mw": 5}])
    settings = {
        "frontier_points": 1,
        "fuel_draws": 4,
        "replicates": 2,
        "surprise_tax": {"carbon_tax": 30},
        "target_tax": {"renewable_share": 0.5, "max_tax": 40, "tolerance": 20},
    }
    result = run(case, "portfolio", **settings)
    assert_every_number_is_audited(result, partial(audit, case, PortfolioSettings.parse(settings)))
