"""Inputs that could give a wrong valuation under a passed audit."""

from functools import partial

import pytest
from pytest import approx

from gridwright import GridwrightError
from gridwright.valuation.audit import audit
from gridwright.valuation.settings import ValuationSettings
from tests.corrupting import assert_every_number_is_audited
from tests.helpers import YEAR, make_case, run
from tests.valuation.test_lace import PROJECT, two_circuits


def blocks(**levels):
    return {name: {"hours": h, "demand_factor": factor} for name, (h, factor) in levels.items()}


def value(units, demand_mw, **settings):
    case = make_case(units, buses=[{"bus": "a", "demand_mw": demand_mw}])
    return run(case, "valuation", **{"commitment": "per_block"} | settings)


def peaker(**costs):
    return {
        "base": {"capacity_mw": 100, "marginal_cost": 20},
        "oil": {"capacity_mw": 50, "marginal_cost": 200},
        "gt": {"status": "candidate", "capacity_mw": 50, "marginal_cost": 80, **costs},
    }


PEAKY = blocks(peak=(500, 1), rest=(8260, 0.6))


@pytest.mark.parametrize(
    "costs", [{"annual_cost_per_kw": 95}, {"annual_cost_per_kw": 70, "fixed_cost_per_kw": 25}]
)
def test_investment_cost_comes_ahead_of_a_given_lcoe(costs):
    summary = value(peaker(lcoe=92.8, **costs), 150, blocks=PEAKY).summary
    gt = summary["projects"]["gt"]
    assert (gt["net_value"], gt["gross_net_benefit"], gt["lcoe"]) == approx((-1.75e6, -70, 270))
    assert any("lcoe given for gt is not used" in line for line in summary["assumptions"])


def test_given_lcoe_alone_is_used_with_a_warning():
    summary = value(peaker(lcoe=92.8), 150, blocks=PEAKY).summary
    assert summary["projects"]["gt"]["gross_net_benefit"] == approx(107.2)
    assert summary["projects"]["gt"]["net_value"] is None
    assert "gt rests on the given lcoe" in summary["warnings"][0]


def test_project_that_never_runs_loses_its_cost():
    gt = value(peaker(annual_cost_per_kw=95, lcoe=1), 90).summary["projects"]["gt"]
    assert (gt["net_value"], gt["lcoe"]) == (approx(-4.75e6), None)


def test_part_of_a_year_pays_that_part_of_the_investment():
    summary = value(peaker(annual_cost_per_kw=95), 150, blocks=blocks(tenth=(876, 1))).summary
    assert summary["projects"]["gt"]["net_value"] == approx(120 * 50 * 876 - 475_000)
    assert "add up to 876 h" in summary["warnings"][0]


@pytest.mark.parametrize("name", ["a project", "project"])  # either side of the others by name
@pytest.mark.parametrize("hydro", [{}, {"min_output_mw": 55}])
def test_ties_go_against_the_project(name, hydro):
    units = {
        name: {"status": "candidate", "capacity_mw": 80},
        "hydro": {"capacity_mw": 100, **hydro},
        "gas": {"capacity_mw": 100, "marginal_cost": 50},
    }
    result = value(units, 120, blocks=blocks(high=(2190, 1), low=(6570, 0.5)))
    project = result.summary["projects"][name]
    assert (project["lace"], project["energy_mwh"]) == approx((50, 43_800))
    displaced = result["displaced"].set_index("generator")["displaced_mwh"]
    assert displaced.to_dict() == approx({"gas": 43_800})


@pytest.mark.parametrize("name", ["a project", "project"])
def test_project_does_not_take_the_place_of_its_twin(name):
    unit = {"capacity_mw": 50, "min_output_mw": 20, "marginal_cost": 30, "no_load_cost": 100}
    units = {
        name: unit | {"status": "candidate"},
        "old": unit,
        "oil": {"capacity_mw": 99, "marginal_cost": 90},
    }
    result = value(units, 80, blocks=blocks(high=(760, 1), low=(8000, 0.5)))
    assert result.summary["projects"][name]["energy_mwh"] == approx(30 * 760)


@pytest.mark.parametrize("ends", [["ab"], ["ab", "ab"], ["ab", "bc", "ca"]])
def test_unit_is_not_kept_on_by_burning_its_surplus_in_links(ends):
    units = {
        "nuclear": {"capacity_mw": 100, "min_output_mw": 100, "marginal_cost": 6},
        "peaker": {"capacity_mw": 100, "marginal_cost": 100},
        "p": {"status": "candidate", "capacity_mw": 5},
    }
    lines = [
        {"line": f"l{k}", "from_bus": a, "to_bus": b, "efficiency": 0.9}
        for k, (a, b) in enumerate(ends)
    ]
    case = make_case(units, {"a": [50], "b": [0], "c": [0]}, lines=lines)
    summary = run(case, "valuation").summary
    assert (summary["base_cost"], summary["projects"]["p"]["lace"]) == approx((43.8e6, 100))


def test_with_no_blocks_the_series_is_used():
    case = make_case({"g": {"capacity_mw": 100, "marginal_cost": 10}}, [50] * 23 + [100])
    assert run(case, "valuation").summary["base_cost"] == approx(365 * 1250 * 10)
    with pytest.raises(GridwrightError, match="3 values for 2 blocks"):
        run(case, "valuation", scenarios={"s": {"availability": {"other": [1, 1, 1]}}})


def test_surplus_at_a_bus_with_negative_load_is_not_lost_load():
    units = {"p": {"status": "candidate", "capacity_mw": 10}}
    line = [{"line": "l", "from_bus": "a", "to_bus": "b", "reactance_pu": 0.1}]
    summary = run(make_case(units, {"a": [30], "b": [-50]}, lines=line), "valuation").summary
    assert (summary["base_cost"], summary["base_shed_mwh"], summary["warnings"]) == (0, 0, [])
    assert summary["projects"]["p"]["lace"] is None


def test_shared_commitment_warns_of_what_it_does_to_a_variable_project():
    units = {
        "coal": {"capacity_mw": 100, "min_output_mw": 90, "marginal_cost": 30},
        "solar": {"status": "candidate", "capacity_mw": 100, "profile": "sun"},
    }
    case = make_case(units, [100, 100], availability={"sun": [0, 1]})
    shared, own = (run(case, "valuation", commitment=c).summary for c in ("shared", "per_block"))
    assert shared["projects"]["solar"]["saving"] == approx(own["projects"]["solar"]["saving"] / 10)
    assert "commitment: per_block" in shared["warnings"][0]
    assert not own["warnings"]


def test_fuel_prices_are_the_zones_own_in_the_year_valued():
    prices = [
        {"fuel": "f", "year": 2025, "price": 2},
        {"fuel": "f", "zone": "b", "year": 2030, "price": 5},
        {"fuel": "f", "year": 2031, "price": 9},
    ]
    units = {bus: {"bus": bus, "capacity_mw": 10, "fuel": "f"} for bus in "ab"}
    fuels = [{"fuel": "f", "price": 1}]
    case = make_case(units, {"a": [1], "b": [10]}, fuels=fuels, fuel_prices=prices)
    assert run(case, "valuation", start_year=2030).summary["base_cost"] == approx(52 * YEAR)
    own = run(case, "valuation", start_year=2030, scenarios={"s": {"fuel_prices": {"f": 3}}})
    assert own.summary["base_cost"] == approx(33 * YEAR)
    with pytest.raises(GridwrightError, match="start_year"):
        run(case, "valuation")


@pytest.mark.parametrize(
    ("line", "circuits", "imported"),
    [
        ({"capacity_mw": 90}, 1, 30),
        ({"capacity_mw": 0}, 1, 30),
        ({"capacity_mw": 0, "reactance_pu": 0.1}, 1, 30),
        ({"capacity_mw": 90, "reactance_pu": 0.1}, 2, 30),  # either circuit may be lost
        ({"capacity_mw": 5, "reactance_pu": 0.1}, 3, 60),
        ({"capacity_mw": 90, "reverse_capacity_mw": 0}, 1, 0),
    ],
)
def test_lines_have_a_rating_each_way(line, circuits, imported):
    units = {
        "free": {"capacity_mw": 99},
        "gas": {"bus": "b", "capacity_mw": 99, "marginal_cost": 1},
    }
    back = {"from_bus": "b", "to_bus": "a", "reverse_capacity_mw": 30}
    lines = [back | line | {"line": f"l{k}"} for k in range(circuits)]
    summary = run(make_case(units, {"a": [0], "b": [80]}, lines=lines), "valuation").summary
    assert summary["base_cost"] == approx((80 - imported) * YEAR)


@pytest.mark.slow
def test_every_number_is_audited():
    projects = {"p": PROJECT | {"annual_cost_per_kw": 90}, "given": PROJECT | {"lcoe": 35}}
    case = two_circuits(projects, gas_mw=36)
    check = partial(audit, case, ValuationSettings())
    assert_every_number_is_audited(run(case, "valuation"), check)
