"""A plan's hours of shortfall, and a standard for them."""

import pytest
from pytest import approx

from gridwright.report.headlines import headline_of
from tests.expansion.studies import convex, expandable, line, near, planned, plant, study
from tests.helpers import YEAR, make_case, run

FLAKY = {"capacity_mw": 100, "forced_outage_rate": 0.1, "repair_h": 2, "marginal_cost": 10}
SPARE = FLAKY | {"status": "candidate", "marginal_cost": 20}
SAMPLING = {"tolerance": 0.03}


def spares_case(count=3):
    """With n spares, all are down in 0.1^(n + 1) of the hours: 876, 87.6 and 8.76 a year."""
    spares = {f"spare {n}": SPARE | {"annual_cost_per_kw": 10 * n} for n in range(1, count + 1)}
    return make_case({"old": FLAKY, **spares}, [100] * 24)


def test_hours_of_shortfall_are_reported_and_change_nothing():
    result = run(spares_case(), "expansion", adequacy=SAMPLING)
    plan = result.summary["formulations"]["convex"]
    assert plan["built"] == {}
    (hours,), (error,) = plan["adequacy"]["lolh"], plan["adequacy"]["lolh_error"]
    assert hours == approx(0.1 * YEAR, abs=4 * error)
    assert error < 0.05 * hours


def test_headline_says_how_long_no_shortfall_was_seen():
    case = make_case({"old": FLAKY | {"capacity_mw": 900, "unit_size_mw": 100}}, [100] * 24)
    result = run(case, "expansion", adequacy={"max_years": 200})
    assert "no shortfall was seen in 200 sampled years" in headline_of(result).risk


@pytest.mark.parametrize(
    ("method", "most", "spares", "cost"),
    [("milp", 1000, 0, 0), ("milp", 200, 1, 1e6), ("benders", 20, 2, 3e6)],
)
def test_standard_is_met_by_the_cheapest_spares(method, most, spares, cost):
    result = run(spares_case(), "expansion", adequacy=SAMPLING | {"max_lolh": most}, method=method)
    plan = result.summary["formulations"]["convex"]
    assert list(plan["built"]) == [f"spare {n + 1}" for n in range(spares)]
    assert plan["adequacy"]["met"]
    assert plan["adequacy"]["cost"] == approx(cost, abs=10)
    assert plan["adequacy"]["lolh"] == approx([YEAR * 0.1 ** (spares + 1)], rel=0.15)


@pytest.mark.slow
def test_only_the_stage_that_needs_it_is_made_firmer():
    """Demand of 60 MW needs one of two units, and 120 MW both: 1% and 19% of the hours."""
    units = {"old": FLAKY | {"capacity_mw": 200, "unit_size_mw": 100}}
    case = make_case(units | {"spare": SPARE | {"annual_cost_per_kw": 10}}, [60] * 24)
    settings = {"stages": [1, 1], "demand_growth": 1, "discount_rate": 0}
    result = run(case, "expansion", adequacy=SAMPLING | {"max_lolh": 300}, **settings)
    plan = result.summary["formulations"]["convex"]
    assert plan["built"] == {"spare": 2}
    assert plan["adequacy"]["lolh"] == approx([0.01 * YEAR, 0.028 * YEAR], rel=0.15)
    assert plan["adequacy"]["cost"] == approx(1e6)


def test_standard_out_of_reach_is_missed_at_no_made_up_cost():
    result = run(spares_case(1), "expansion", adequacy=SAMPLING | {"max_lolh": 3})
    plan = result.summary["formulations"]["convex"]
    assert list(plan["built"]) == ["spare 1"]
    assert not plan["adequacy"]["met"]
    assert plan["adequacy"]["cost"] == approx(1e6)
    assert any("misses the standard" in warning for warning in result.summary["warnings"])


def test_the_first_guess_for_many_futures_lacks_no_firm_capacity():
    """Gas runs and is firm, so the guess is the plan: the first round's cost is the last's."""
    futures = {"usual": {"weight": 0.7}, "same": {"weight": 0.3}}
    case = make_case({"gas": expandable(50, 10, co2_t_per_mwh=1)}, [100, 60])
    given = {"capacity_margin": 0.1, "emission_cap_t": 1e6, "uncertainty": {"scenarios": futures}}
    bounds = study(case, method="benders", **given)["bounds"]
    assert bounds["upper_bound"].iloc[0] == near(110 * 10e3 + 80 * 50 * YEAR)


STANDARD = {"max_lolh": 3, "max_years": 2000}
HALVES = plant(100, 50, forced_outage_rate=0.1, unit_size_mw=50)  # both are out for 88 h a year


def behind_a_line(spare_in_a, tie):
    units = {"gas a": plant(100 + spare_in_a, 50), "gas b": HALVES | {"bus": "b"}}
    units |= {"peaker a": expandable(100, 40), "peaker b": expandable(100, 60, bus="b")}
    return make_case(units, {"a": [100] * 24, "b": [100] * 24}, lines=[line(**tie)])


def new_mw(result):
    rows = result["plan"][result["plan"]["new_mw"] > 0.01]
    return dict(zip(rows["name"], rows["new_mw"], strict=True))


GROWING_TIE = {"capacity_mw": 10, "status": "expandable", "annual_cost_per_kw": 5}


@pytest.mark.parametrize(
    ("method", "spare_in_a", "tie", "built"),
    [
        ("milp", 200, {"capacity_mw": 10}, {"peaker b": 90}),
        ("benders", 200, {"capacity_mw": 10}, {"peaker b": 90}),
        ("milp", 0, {"capacity_mw": 500}, {"peaker a": 100}),
        ("milp", 200, GROWING_TIE, {"ab": 90}),
        ("milp", 20, GROWING_TIE, {"ab": 90, "peaker a": 80}),
    ],
)
def test_capacity_is_added_where_it_reaches_the_shortfall(method, spare_in_a, tie, built):
    result = study(behind_a_line(spare_in_a, tie), adequacy=STANDARD, method=method)
    assert new_mw(result) == approx(built, rel=0.01)
    assert convex(result)["adequacy"]["met"]


@pytest.mark.parametrize("others", [{}, {"peaker": expandable(100, 60)}])
def test_what_does_not_help_is_dropped(others):
    """Solar is said to be firm, and is the cheapest way to seem so, but the load is at night."""
    solar = expandable(0, 1, profile="sun", capacity_credit=0.5)
    units = {"gas": HALVES, "solar": solar, **others}
    case = make_case(units, [0, 100] * 12, availability={"sun": [1, 0] * 12})
    result = study(case, adequacy=STANDARD)
    assert new_mw(result) == approx(dict.fromkeys(others, 100), rel=0.01)
    assert convex(result)["adequacy"]["met"] == bool(others)


@pytest.mark.slow
def test_a_stage_that_cannot_be_helped_does_not_hold_back_the_next():
    case = make_case({"gas": HALVES, "peaker": expandable(100, 60, first_year=1)}, [100] * 24)
    result = study(case, adequacy=STANDARD, stages=[1, 1])
    assert planned(result, "peaker", "new_mw") == approx([0, 100], abs=1)
    assert convex(result)["adequacy"]["cost"] == approx(6e6, rel=0.01)
