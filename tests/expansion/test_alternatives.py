"""The range of each technology among plans that cost nearly the least."""

import pytest
from pytest import approx

from gridwright import GridwrightError
from tests.expansion.drawn import full_case
from tests.expansion.test_uncertainty import DROUGHT, UNDISCOUNTED, river_case
from tests.helpers import make_case, run

SOLVER = {"mip_gap": 1e-4, "threads": 1}


def two_kinds(**more):
    units = {
        "x": {"technology": "cheap", "status": "expandable", "annual_cost_per_kw": 100},
        "y": {"technology": "dear", "status": "expandable", "annual_cost_per_kw": 110} | more,
    }
    return make_case(units, [100, 100])


def ranges(case, **settings):
    summary = run(case, "expansion", SOLVER, **UNDISCOUNTED, **settings).summary
    return {name: [own["min_mw"], own["max_mw"]] for name, own in summary["alternatives"].items()}


@pytest.mark.parametrize("method", ["milp", "benders"])
def test_slack_buys_the_dearer_plant_or_more_of_the_cheaper(method):
    """5% of 10 million buys 50 MW of the dearer in place of the cheaper, or 5 MW more."""
    found = ranges(two_kinds(), alternatives={"slack": 0.05}, method=method)
    assert found == {"cheap": approx([50, 105], abs=0.1), "dear": approx([0, 50], abs=0.1)}


def test_whole_units_stay_whole():
    asked = {"slack": 0.05, "technologies": ["dear"]}
    found = ranges(two_kinds(unit_size_mw=20), alternatives=asked, formulations=["binary"])
    assert found == {"dear": approx([0, 40], abs=1e-6)}


@pytest.mark.slow
def test_slack_is_on_the_risk_weighted_cost():
    """Up to 60 MW, a MW of gas saves 0.55 × 876,000 for 120,000; beyond that, nothing."""
    slack, asked = 0.02 * 21_654_000, DROUGHT | {"risk_weight": 0.5}
    found = ranges(river_case(), alternatives={}, uncertainty=asked)
    assert found["gas"] == approx([60 - slack / 361_800, 60 + slack / 120_000], abs=0.03)


def test_nothing_to_build_has_no_ranges():
    assert ranges(make_case({"g": {"capacity_mw": 10}}, [5]), alternatives={}) == {}


def test_technology_that_cannot_be_built_is_refused():
    with pytest.raises(GridwrightError, match=r"nothing of 'deer' can be built.*'dear'"):
        ranges(two_kinds(), alternatives={"technologies": ["deer"]})


@pytest.mark.parametrize("method", ["milp", "benders"])
def test_fixed_costs_count_in_the_slack(method):
    """5% of 12 M of wind and 3 M of fixed cost buys 12.5 MW more, or less at 27,600 a MW."""
    units = {
        "coal": {"capacity_mw": 100, "marginal_cost": 20, "fixed_cost_per_kw": 30},
        "wind": {"status": "expandable", "technology": "wind", "profile": "wind"}
        | {"annual_cost_per_kw": 60},
    }
    case = make_case(units, [100, 100], availability={"wind": [0.5, 0.5]})
    found = ranges(case, alternatives={"slack": 0.05}, method=method)
    assert found == {"wind": approx([200 - 750_000 / 27_600, 212.5], abs=0.1)}


@pytest.mark.parametrize(("seed", "slack"), [(0, 0.02), (1, 0.02), (2, 0.0005)])
@pytest.mark.slow
def test_no_alternative_passes_the_slack_at_the_default_gap(seed, slack):
    asked = {"alternatives": {"slack": slack}, "emission_cap_t": 3e5, "start_year": 2030}
    result = run(full_case(seed), "expansion", {"threads": 1}, **asked)
    ends, cost = result["alternatives"], result.summary["formulations"]["convex"]["objective"]
    assert (ends["objective"] <= cost * (1 + slack)).all()
    sign = ends["end"].map({"min": 1, "max": -1})
    assert (sign * (ends["planned_mw"] - ends["mw"]) >= -1e-6).all()
    assert (sign * (ends["mw"] - ends["bound_mw"]) >= -1e-6).all()
