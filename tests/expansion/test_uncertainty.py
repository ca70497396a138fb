"""One plan for many scenarios: cases worked by hand, and methods that must agree."""

import copy

import numpy as np
import pytest
from pytest import approx

from gridwright import GridwrightError
from gridwright.expansion.audit import audit
from gridwright.expansion.settings import ExpansionSettings
from tests.helpers import YEAR, make_case, run

UNDISCOUNTED = {"discount_rate": 0, "wacc": 0}
NEW = {"status": "expandable"}
DROUGHT = {
    "scenarios": {
        "wet": {"weight": 0.9},
        "dry": {"weight": 0.1, "availability_factor": {"hydro": 0.4}},
    },
    "confidence": 0.9,
}
LOW_OR_HIGH = {
    "low": {"weight": 0.5, "demand_factor": 0.8},
    "high": {"weight": 0.5, "demand_factor": 1.2},
}


def convex(result):
    return result.summary["formulations"]["convex"]


def river_case(oil_mw=100, gas_per_kw=120):
    """A MW of gas costs 120,000 a year, and saves 876,000 in a dry one."""
    units = {
        "river": {"technology": "hydro", "capacity_mw": 100, "profile": "river"},
        "oil": {"capacity_mw": oil_mw, "marginal_cost": 150},
        "gas": NEW | {"technology": "gas", "marginal_cost": 50, "annual_cost_per_kw": gas_per_kw},
    }
    return make_case(units, [100, 100], availability={"river": [1, 1]})


@pytest.mark.parametrize("method", ["milp", "benders"])
@pytest.mark.parametrize(
    ("weight", "mean", "tail", "objective"),
    [(0, 7_884_000, 78_840_000, 7_884_000), (0.5, 9_828_000, 33_480_000, 21_654_000)],
)
def test_gas_is_built_only_if_the_drought_weighs_enough(method, weight, mean, tail, objective):
    asked = DROUGHT | {"risk_weight": weight}
    plan = convex(run(river_case(), "expansion", uncertainty=asked, method=method, **UNDISCOUNTED))
    assert [plan["expected_cost"], plan["cvar"]] == approx([mean, tail], rel=1e-4)
    assert [plan["objective"], plan["validated_objective"]] == approx([objective] * 2, rel=1e-4)


@pytest.mark.parametrize("method", ["milp", "benders"])
def test_planning_for_the_mean_loses_and_foresight_gains(method):
    """120 MW are built. The mean would build 100, and foresight 20 fewer on average."""
    units = {
        "oil": {"capacity_mw": 100, "marginal_cost": 110},
        "gas": NEW | {"marginal_cost": 10, "annual_cost_per_kw": 300},
    }
    case, asked = make_case(units, [100, 100]), {"scenarios": LOW_OR_HIGH}
    plan = convex(run(case, "expansion", uncertainty=asked, method=method, **UNDISCOUNTED))
    assert plan["expected_cost"] == approx(120 * 300_000 + 100 * 10 * YEAR, rel=1e-4)
    assert plan["value_of_stochastic_solution"] == approx(20 * (438_000 - 300_000), rel=1e-3)
    assert plan["value_of_perfect_information"] == approx(20 * 300_000, rel=1e-3)


def hydro_thermal(seed, *, dam=False, battery=False, buses="a"):
    rng, far = np.random.default_rng(seed), buses[-1]
    burns = {"heat_rate": 1, "co2_t_per_mwh": 0.4}
    units = {
        "river": {"technology": "hydro", "capacity_mw": 70, "profile": "river", "reservoir": dam},
        "coal": burns | {"capacity_mw": 60, "fuel": "coal", "co2_t_per_mwh": 1},
        "gas": NEW | burns | {"fuel": "gas", "annual_cost_per_kw": float(rng.integers(40, 90))},
        "wind": NEW | {"bus": far, "technology": "wind", "profile": "wind", "renewable": True},
    }
    units["wind"]["annual_cost_per_kw"] = float(rng.integers(150, 260))
    store = NEW | {"storage": "s", "bus": far, "hours": 2, "annual_cost_per_kw": 30}
    line = {"capacity_mw": 30, "reactance_pu": 0.1}
    ring = zip(buses, buses[1:] + buses[0], strict=True) if len(buses) > 1 else ()
    return make_case(
        units,
        {bus: (rng.integers(90, 200, 6) / len(buses)).tolist() for bus in buses},
        availability={"wind": rng.random(6).round(2), "river": rng.uniform(0.4, 0.6, 6).round(2)},
        fuels=[
            {"fuel": "coal", "price": 45, "volatility": 0.2},
            {"fuel": "gas", "price": 50, "volatility": 0.35},
        ],
        fuel_correlations=[{"fuel": "coal", "gas": 0.4}],
        hydrology_classes=[
            {"class": "wet", "probability": 0.7, "river": 0.7},
            {"class": "dry", "probability": 0.3, "river": 0.2},
        ],
        storage=[store] * battery,
        lines=[line | {"line": a + b, "from_bus": a, "to_bus": b} for a, b in ring],
    )


MANY = {"hydrology": {}, "fuel_draws": 4, "replicates": 2, "confidence": 0.8, "validate": 2}
HALVES = [{"start": 0, "hours": 3, "weight": 2}, {"start": 3, "hours": 3}]
KINDS = {
    "averse, with a battery": ({"battery": True}, [0.6, 0.2], {"periods": HALVES}),
    "a dam and a cap": ({"dam": True}, 0.5, {"emission_cap_t": 2e5, "periods": HALVES}),
    "linked": ({"dam": True}, 0.5, {"periods": {"count": "all", "hours": 3}}),
    "a budget": ({}, 0, {"emission_budget_t": 2e6, "stages": [3, 4]}),
    "a power flow": ({"buses": "abc"}, 0.5, {"network": "dc"}),
}


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_decomposition_equals_the_extensive_form(seed, kind):
    parts, weight, settings = KINDS[kind]
    settings = {"stages": [5], "stage_demand": "last", "demand_growth": 0.02} | settings
    settings["uncertainty"] = MANY | {"risk_weight": weight, "validate": 1 + (kind == "linked")}
    settings["whole_series"] = False
    settings["uncertainty"]["fuel_draws"] = 7  # too many scenarios to plan for each alone
    case = hydro_thermal(seed, **parts)
    whole, cut = (
        run(case, "expansion", {"mip_gap": gap, "threads": 1}, method=method, **settings)
        for method, gap in (("milp", 0), ("benders", 1e-4))
    )
    least, plan = convex(whole)["objective"], convex(cut)
    assert plan["method"] == "benders"
    assert plan["lower_bound"] <= least * (1 + 1e-7) <= plan["objective"] * (1 + 2e-7)
    assert plan["gap"] <= 1.01e-4
    assert plan["validated_objective"] == approx(least, rel=2e-4)
    assert list(cut["frontier"]["objective"]) == approx(list(whole["frontier"]["objective"]), 2e-4)
    if kind == "a budget":  # fresh draws keep one draw's split of it, which need not be unique
        assert any("overstate" in line for line in cut.summary["assumptions"])
    else:
        assert plan["fresh_expected_cost"] == approx(convex(whole)["fresh_expected_cost"], rel=0.02)
    assert not {"hydrology_classes", "fuels", "fuel_correlations"} & {
        entry["table"] for entry in cut.summary["unused"]
    }


@pytest.mark.parametrize("method", ["milp", "benders"])
def test_fresh_draws_keep_the_mean_of_a_cost_that_is_linear_in_price(method):
    """Each set of draws has a mean factor of 1, so only the tail moves."""
    units = {
        "gas": NEW | {"fuel": "gas", "heat_rate": 2, "annual_cost_per_kw": 10},
    }
    case = make_case(units, [100, 100], fuels=[{"fuel": "gas", "price": 20, "volatility": 0.3}])
    asked = {"fuel_draws": 8, "confidence": 0.75, "scenarios": LOW_OR_HIGH, "validate": 1}
    result = run(case, "expansion", stages=[2, 1], uncertainty=asked, method=method, **UNDISCOUNTED)
    plan, mean = convex(result), 3 * (120 * 10_000 + 100 * 40 * YEAR)
    ends = [plan[f"fresh_expected_cost{end}"] for end in ("_low", "", "_high")]
    assert [plan["expected_cost"], *ends] == approx([mean] * 4, rel=1e-4)
    factors = result["fuel_paths"].query("stage == 2")["factor"]
    dearest = np.sort(np.outer([80, 120], factors).ravel())[-4:].mean()
    assert plan["cvar"] == approx(3 * 120 * 10_000 + (2 * 120 + dearest) * 40 * YEAR, rel=1e-4)
    assert plan["fresh_cvar_low"] < plan["fresh_cvar_high"]
    assert plan["fresh_cvar"] == approx(plan["cvar"], rel=0.03)


@pytest.mark.slow
def test_one_scenario_equals_the_plain_study():
    case, settings = (
        hydro_thermal(1, battery=True),
        {"stages": [2, 3], "demand_growth": 0.1, "method": "milp"},
    )
    plain = run(case, "expansion", **settings)
    asked = {"scenarios": {"only": {}}, "risk_weight": 0.7}
    one = convex(run(case, "expansion", uncertainty=asked, **settings))
    for key in ("objective", "expected_cost", "cvar", "validated_cost"):
        assert one[key] == approx(convex(plain)["objective"])
    assert one["value_of_perfect_information"] == approx(0, abs=1)
    assert "hydrology_classes" in {entry["table"] for entry in plain.summary["unused"]}


@pytest.mark.slow
def test_one_stage_at_one_bus_equals_the_cheapest_portfolio():
    case = hydro_thermal(1, dam=True, battery=True)
    shared = {"fuel_draws": 2, "replicates": 0, "hydrology": {}, "confidence": 0.8}
    mix = run(case, "portfolio", horizon_years=0, frontier_points=1, lost_load_cost=5000, **shared)
    plan = convex(run(case, "expansion", uncertainty=shared))
    (point,) = mix.summary["policies"]["none"]
    assert plan["expected_cost"] == approx(point["expected_cost"], rel=1e-4)


@pytest.fixture(scope="module")
def solved():
    case = hydro_thermal(0)
    settings = {"stages": [3], "stage_demand": "last", "uncertainty": MANY | {"risk_weight": 0.5}}
    return case, ExpansionSettings.parse(settings), run(case, "expansion", **settings)


@pytest.mark.parametrize(
    ("table", "where", "column", "check"),
    [
        ("scenario_dispatch", "generator == 'river'", "output_mw", "power balance"),
        ("scenario_costs", "validated", "operating_cost", "costs by scenario"),
        ("scenario_costs", "~validated", "operating_cost", "discounted cost"),
        ("scenario_costs", "~validated", "probability", "probabilities"),
        ("fuel_paths", "stage == 1", "factor", "costs by scenario"),
    ],
)
@pytest.mark.slow
def test_audit_catches_a_doctored_scenario(solved, table, where, column, check):
    case, settings, result = copy.deepcopy(solved)
    result[table].loc[result[table].eval(where), column] *= 0.9
    assert check in audit(case, settings, result).failures


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({}, "nothing is uncertain"),
        ({"scenarios": {"a": {"weight": 0.5}}}, "add up to 0.5"),
        ({"scenarios": {"a": {"demand_factor": [1, 2]}}}, "2 values for 1 stages"),
        ({"scenarios": {"a": {"fuel_prices": {"gass": 1}}}}, "no fuel called 'gass'.*'gas'"),
        ({"scenarios": {"a": {"availability_factor": {"sun": 1}}}}, "profile called 'sun'"),
        ({"hydrology": {"source": "history"}}, "inflow_history"),
        ({"fuel_draws": 3, "replicates": 1}, "replicates must be 0"),
    ],
)
def test_bad_uncertainty_is_refused_in_plain_words(asked, words):
    with pytest.raises(GridwrightError, match=words):
        run(hydro_thermal(0), "expansion", uncertainty=asked)


def test_findings_price_the_insurance_and_name_what_it_builds():
    asked = DROUGHT | {"risk_weight": 0.5}
    said = " ".join(run(river_case(), "expansion", uncertainty=asked).summary["findings"])
    assert "costs 7.20 million $, investment included" in said
    assert "worst 10% of years) costs 33.48 million $" in said
    assert "costs 1.94 million $ more on average" in said  # 9.828 - 7.884
    assert "saves 45.36 million $" in said  # 78.84 - 33.48
    assert "Built only because of risk: 60 MW of gas." in said


def test_load_shed_in_a_scenario_that_is_not_validated_is_a_warning():
    case, asked = river_case(oil_mw=50, gas_per_kw=1e5), DROUGHT | {"validate": 1}
    warning = " ".join(run(case, "expansion", uncertainty=asked).summary["warnings"])
    assert "sheds load in 1 of 2 scenarios, with a chance of 10%: up to 87.6 GWh a year" in warning


@pytest.mark.slow
def test_draws_that_cannot_differ_are_a_warning():
    result = run(hydro_thermal(0), "expansion", uncertainty={"fuel_draws": 2, "replicates": 0})
    assert any("same prices" in warning for warning in result.summary["warnings"])


def test_draws_with_no_fuel_are_refused():
    with pytest.raises(GridwrightError, match="no generator has a fuel"):
        run(river_case(), "expansion", uncertainty={"fuel_draws": 2})
