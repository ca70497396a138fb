"""Inputs that could give a wrong pathway under a passed audit."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from gridwright.case.load import load_case
from gridwright.common.files import WORKFLOW
from gridwright.config.file import read_config
from gridwright.config.parse import parse_config
from gridwright.pathway.audit import audit
from gridwright.pathway.settings import PathwaySettings
from gridwright.pathway.solve import solve_policy
from tests.corrupting import assert_every_number_is_audited
from tests.helpers import YEAR, make_case, run

GAS = {"capacity_mw": 200, "marginal_cost": 50, "co2_t_per_mwh": 0.5}
NEW = {"status": "expandable", "capital_cost_per_kw": 100, "lifetime_years": 20}
PLAIN = {"years": 2, "discount_rate": 0, "salvage": True}


def base(case, **settings):
    return run(case, "pathway", **PLAIN | settings).summary["policies"]["base"]


def sunny():
    demand, sun = np.repeat([100, 101, 102, 103], 24), ([0] * 6 + [1] * 12 + [0] * 6) * 4
    units = {"gas": GAS, "solar": NEW | {"profile": "sun"}}
    return make_case(units, demand, availability={"sun": sun})


@pytest.mark.parametrize("blocks", [{"count": 4}, {"count": 20}, None])
def test_sun_does_not_shine_at_night(blocks):
    policy = base(sunny(), blocks=blocks)
    assert policy["emissions_t"][-1] == approx(101.5 * YEAR / 2 * 0.5, rel=0.005)
    assert policy["hourly_check"]["emissions_t"] == approx(101.5 * YEAR / 2 * 0.5, rel=0.005)


def test_hourly_check_shows_what_a_mean_profile_hides():
    blocks = {"flat": {"hours": YEAR, "demand_factor": 1}}
    summary = run(sunny(), "pathway", **PLAIN, blocks=blocks).summary
    policy = summary["policies"]["base"]
    assert policy["emissions_t"][-1] == approx(0, abs=1e-3)
    assert policy["hourly_check"]["extra_emissions_t"] == approx(101.5 * YEAR / 2 * 0.5)
    assert "run hour by hour emits 222,285 t, not 0 t" in summary["warnings"][0]
    assert "hourly_check" not in base(sunny(), hourly_check=False)


def test_hourly_check_keeps_caps_and_capacity_factors_and_reports_shedding():
    units = {
        "coal": {"capacity_mw": 100, "marginal_cost": 10, "co2_t_per_mwh": 1},
        "dam": {"capacity_mw": 50, "max_capacity_factor": 0.4},
        "clean": {"capacity_mw": 30, "marginal_cost": 60},
    }
    policies = {"base": {"emission_cut": 0.1}}
    hourly = base(make_case(units, [50, 190]), years=1, blocks={"count": 1}, policies=policies)
    assert hourly["hourly_check"]["unserved_mwh"] == approx((190 - 100 - 40 - 30) * YEAR / 2)
    assert hourly["hourly_check"]["emissions_t"] == approx((50 + 100) * YEAR / 2)
    flat = base(make_case(units, [100, 100]), years=1, policies=policies)
    assert flat["hourly_check"]["emissions_t"] == approx(0.9 * 80 * YEAR)


@pytest.mark.parametrize("blocks", [{"count": 2}, {"day": {"hours_of_day": [0, 24]}}])
def test_reserve_is_above_the_highest_hour(blocks):
    units = {"gt": NEW | {"capacity_mw": 150, "technology": "gt"}}
    case = make_case(units, [90] * 12 + [100] * 11 + [200])
    assert base(case, blocks=blocks, reserve_margin=0.15)["final_capacity_mw"]["gt"] == approx(230)


def test_part_of_a_year_pays_that_part_of_the_investment():
    # A MW saves 438,000 in a whole year and costs 300,000.
    case = make_case({"gas": GAS, "new": NEW | {"capital_cost_per_kw": 6000}}, [100])
    blocks = {"tenth": {"hours": 876, "demand_factor": 1}}
    summary = run(case, "pathway", **PLAIN | {"years": 1}, blocks=blocks).summary
    assert summary["policies"]["base"]["total_cost"] == approx(100 * (43_800 + 30_000))
    assert "add up to 876 h" in summary["warnings"][0]


def test_levelised_cost_of_a_tonne_is_the_price_at_which_fuels_switch():
    coal = GAS | {"marginal_cost": 30, "co2_t_per_mwh": 1}
    policies = {"base": {}, "tax": {"carbon_tax": 41}}
    case = make_case({"gas": GAS, "coal": coal}, [100])
    summary = run(case, "pathway", years=2, discount_rate=0.25, policies=policies).summary
    assert summary["policies"]["tax"]["levelised_cost_per_t_avoided"] == approx(40)
    assert summary["policies"]["tax"]["cost_per_t_avoided"] == approx(40 * (0.8 + 0.64) / 2)
    assert "40.0 $ a tonne, levelised" in summary["findings"][1]


def lossy(*ends):
    link = {"capacity_mw": 1000, "efficiency": 0.9}
    return [link | {"line": f"l{k}", "from_bus": a, "to_bus": b} for k, (a, b) in enumerate(ends)]


@pytest.mark.parametrize(("ends", "cost"), [(["ab"], -10), (["ab", "ba"], -10), (["ab"], 0)])
def test_plant_that_is_paid_to_run_burns_nothing_in_links(ends, cost):
    units = {"wind": {"capacity_mw": 500, "marginal_cost": cost}}
    case = make_case(units, {"a": [50], "b": [0], "c": [0]}, lines=lossy(*ends))
    result = run(case, "pathway", **PLAIN)
    policy = result.summary["policies"]["base"]
    assert policy["total_cost"] == approx(3 * 50 * cost * YEAR)
    assert policy["hourly_check"]["running_cost"] == approx(50 * cost * YEAR)
    assert result["line_values"]["present_value_per_mw"].max() == 0


@pytest.mark.parametrize("seed", range(3))
def test_flows_with_no_loop_equal_the_best_of_every_direction(seed):
    rng = np.random.default_rng(seed)
    cost, size, demand = rng.uniform(-30, 20, 3), rng.uniform(80, 200, 3), rng.uniform(10, 60, 3)
    best = np.inf
    for ways in set(product((0, 1), repeat=3)) - {(0, 0, 0), (1, 1, 1)}:
        flows = np.zeros((3, 3))
        for k, back in enumerate(ways):
            flows[(k + back) % 3, k], flows[(k + 1 - back) % 3, k] = -1, 0.9
        bounds = [(0, mw) for mw in (*size, 1000, 1000, 1000)]
        found = linprog([*cost, 0, 0, 0], A_eq=np.c_[np.eye(3), flows], b_eq=demand, bounds=bounds)
        best = min(best, found.fun)
    units = {
        bus: {"bus": bus, "capacity_mw": mw, "marginal_cost": own}
        for bus, mw, own in zip("abc", size, cost, strict=True)
    }
    demands = dict(zip("abc", demand[:, None], strict=True))
    case = make_case(units, demands, lines=lossy("ab", "bc", "ca"))
    assert base(case, hourly_check=False)["total_cost"] == approx(3 * YEAR * best)


def test_audit_catches_power_sent_both_ways():
    case = make_case({"gas": GAS}, {"a": [50], "b": [0]}, lines=lossy("ab"))
    result = run(case, "pathway", **PLAIN)
    result["flows"][["forward_mw", "backward_mw"]] = [100.0, 90.0]
    result["dispatch"]["output_mw"] += 19
    failures = audit(case, PathwaySettings.parse(PLAIN), result).failures
    assert "no power is sent in a loop" in failures
    assert "power balance" not in failures


@pytest.mark.slow
def test_every_number_is_audited():
    settings = {"years": 1, "salvage": True, "policies": {"base": {}, "tax": {"carbon_tax": 900}}}
    solar = NEW | {"profile": "sun", "capital_cost_per_kw": 9000, "fixed_cost_per_kw": 3}
    case = make_case({"gas": GAS, "solar": solar}, [100, 210], availability={"sun": [1, 0]})
    result = run(case, "pathway", **settings)
    assert result.summary["policies"]["tax"]["levelised_cost_per_t_avoided"] > 0
    assert_every_number_is_audited(result, partial(audit, case, PathwaySettings.parse(settings)))


@pytest.mark.slow
def test_shipped_study_keeps_its_cap_within_15_percent_hour_by_hour():
    config = parse_config(read_config(WORKFLOW / "config" / "config.yaml"))
    study = config.studies["rts_pathway"]
    case = load_case(config.cases[study.case]).view("pathway")
    policy = solve_policy(case, study.settings, study.solver, "cap").summary
    assert policy["emissions_t"][-1] == approx(policy["hourly_check"]["emissions_t"], rel=0.15)
    assert policy["unserved_mwh"] == approx(0, abs=1)
