"""Plans under a DC power flow, with and without outages."""

from functools import partial

import pytest
from pytest import approx

from gridwright import GridwrightError
from gridwright.expansion.audit import audit
from gridwright.expansion.settings import ExpansionSettings
from gridwright.operation.components import network
from tests.corrupting import assert_every_number_is_audited
from tests.expansion.networks import LOST_LOAD, best_by_enumeration, garver, line, random_network
from tests.helpers import YEAR, make_case, run

SECURE = {"security": "n-1", "overload_factor": 1.2}


def plan(case, **settings):
    return run(case, "expansion", **{"network": "dc", "lost_load_cost": LOST_LOAD} | settings)


def cost(result):
    return result.summary["best"]["validated_cost"]


@pytest.mark.parametrize(
    ("outputs", "security", "published"),
    [((150, 360, 600), "none", 110), ((50, 165, 545), "none", 200), ((150, 360, 600), "n-1", 180)],
)
def test_garver_gives_the_published_optima(outputs, security, published):
    assert cost(plan(garver(outputs), security=security)) == approx(1000 * published)


@pytest.mark.parametrize("seed", [2, 5])
@pytest.mark.parametrize("security", [{}, SECURE], ids=["intact", "secure"])
def test_every_method_finds_the_best_of_all_plans(seed, security, monkeypatch):
    units, demand, lines = random_network(seed)
    case = make_case(units, demand, lines=lines)
    best = best_by_enumeration(units, demand, lines, security.get("overload_factor"))
    if security:
        assert cost(plan(case, method="milp", **security)) == approx(best)
        monkeypatch.setattr(network, "WRITTEN_UP_TO", 0)
    for method in ("milp", "benders"):
        found = plan(case, method=method, **security).summary["formulations"]["convex"]
        assert [found[key] for key in ("lower_bound", "validated_cost")] == approx([best] * 2)


@pytest.mark.parametrize("seed", [0, 1, 7])
def test_with_nothing_to_build_the_cost_is_valuations(seed):
    units, demand, lines = random_network(seed, candidates=0)
    lines[0]["phase_shift_deg"] = 1.0
    lines += [line("ce", 15, None, efficiency=0.9), line("bd", 80, -0.02)]
    case = make_case(units, demand, lines=lines)
    valued = run(case, "valuation", lost_load_cost=LOST_LOAD, **SECURE)
    assert cost(plan(case, **SECURE)) == approx(valued.summary["base_cost"])


UNITS = {
    "cheap": {"bus": "a", "capacity_mw": 300, "marginal_cost": 10},
    "dear": {"bus": "b", "capacity_mw": 300, "marginal_cost": 50},
}


def triangle(*more, zones="xyx", load=(150,), units=UNITS, direct=None, **tables):
    """Two thirds of what a sends to b goes directly, so 60 MW there let 90 MW through."""
    buses = [{"bus": bus, "zone": zone} for bus, zone in zip("abc", zones, strict=True)]
    lines = [direct or line("ab", 60, 0.1), line("ac", 200, 0.1), line("cb", 200, 0.1), *more]
    return make_case(units, {"b": list(load)}, buses, lines=lines, **tables)


def said(result, kind, words):
    return any(words in sentence for sentence in result.summary[kind])


def test_flows_prices_and_the_binding_limit():
    result = plan(triangle())
    assert cost(result) == approx(YEAR * (90 * 10 + 60 * 50))
    assert dict(result["buses"][["bus", "price"]].to_numpy()) == approx({"a": 10, "b": 50, "c": 30})
    loading = dict(result["flows"][["line", "loading"]].to_numpy())
    assert loading == approx({"ab": 1, "ac": 0.15, "cb": 0.15})
    assert result["binding"][["line", "price"]].to_numpy().tolist() == [["ab", approx(60)]]


def test_an_outage_binds():
    """With either other line lost, all goes directly: 1.2 × 60 MW."""
    result = plan(triangle(), **SECURE)
    assert cost(result) == approx(YEAR * (72 * 10 + 78 * 50))
    assert set(result["binding"]["line"]) == {"ab"}
    assert set(result["binding"]["outage"]) <= {"ac", "cb"}
    assert result["binding"]["price"].sum() == approx(40)


def test_a_transport_plan_is_warned_of_its_overloads():
    result = plan(triangle(), network="transport")
    assert result["overloads"][["line", "excess_mw"]].to_numpy().tolist() == [["ab", approx(40)]]
    assert said(result, "warnings", "overloads 1 line: ab by 40 MW")


@pytest.mark.parametrize("method", ["milp", "benders"])
def test_a_built_line_has_its_reason_and_the_transport_plan_its_price(method):
    """As freight the 150 MW need no new line. Without one, 60 MW cost 40 more for each MWh."""
    case = triangle(line("ab", 60, 0.1, 1e6, "new"), line("ab", 60, 0.1, 1e6, "twin"))
    result, dearer = plan(case, method=method), approx(YEAR * 60 * 40 - 1e6)
    assert result["line_worth"].eval("cost_without - cost_with").tolist() == [dearer]
    assert result.summary["formulations"]["convex"]["transport_plan"]["extra_cost"] == dearer
    assert said(result, "findings", "Once the flow law holds")
    assert cost(result) == approx(YEAR * 150 * 10 + 1e6)
    relief = result["reliefs"][["built", "line", "excess_mw"]]
    assert relief.to_numpy().tolist() == [["new", "ab", approx(40)]]


@pytest.mark.slow
def test_every_number_is_audited_in_every_future():
    case = triangle(line("ab", 60, 0.1, 1e6, "new"))
    futures = {"low": {"weight": 0.5}, "high": {"weight": 0.5, "demand_factor": 1.5}}
    settings = {"network": "dc", "lost_load_cost": LOST_LOAD, "uncertainty": {"scenarios": futures}}
    result = plan(case, **settings)
    # The two direct lines take four fifths of the flow, so 150 MW get through.
    assert cost(result) == approx(YEAR * (150 * 10 + 75 * 50 / 2) + 1e6)
    assert_every_number_is_audited(result, partial(audit, case, ExpansionSettings(**settings)))


@pytest.mark.slow
def test_an_expandable_line_gains_rating_and_keeps_its_reactance():
    grows = line("ab", 60, 0.1, status="expandable", annual_cost_per_kw=1)
    result = plan(triangle(direct=grows))
    assert cost(result) == approx(YEAR * 150 * 10 + 40 * 1000)
    assert said(result, "assumptions", "keeps its reactance: ab")


@pytest.mark.parametrize("method", ["milp", "benders"])
@pytest.mark.slow
def test_a_line_that_has_closed_limits_nothing(method):
    case = triangle(direct=line("ab", 60, 0.1, last_year=0))
    result = plan(case, stages=[1, 1], discount_rate=0, method=method)
    assert cost(result) == approx(YEAR * (90 * 10 + 60 * 50 + 150 * 10))


def test_a_candidate_with_no_reactance_is_a_link_and_draws_a_warning():
    result = plan(triangle(line("ab", 60, None, 1e6, "new")))
    assert cost(result) == approx(YEAR * 150 * 10 + 1e6)
    assert said(result, "warnings", "With no reactance_pu, new would be built as a DC link")


def test_a_link_with_no_room_to_grow_draws_no_such_warning():
    full = {"status": "expandable", "max_capacity_mw": 0, "annual_cost_per_kw": 1}
    result = plan(triangle(line("ab", 0, None) | {"line": "full"} | full))
    assert not said(result, "warnings", "would be built as a DC link")


@pytest.mark.slow
def test_a_candidate_with_a_reactance_of_zero_takes_all_the_flow():
    result = plan(triangle(line("ab", 120, 0.0, 1e6, "new")))
    assert cost(result) == approx(YEAR * (120 * 10 + 30 * 50) + 1e6, rel=1e-5)


def test_islands_balance_alone_and_are_named():
    buses = [{"bus": bus, "zone": "one"} for bus in "abcd"]
    case = make_case(UNITS, {"b": [100], "c": [20]}, buses, lines=[line("ac", 50, 0.1)])
    result = plan(case, security="n-1")
    assert cost(result) == approx(YEAR * (20 * 10 + 100 * 50))
    assert said(result, "assumptions", "3 islands") and said(result, "assumptions", "(a and c)")
    assert said(result, "assumptions", "are left out: ac")


def test_growth_and_reserve_stay_by_zone():
    """Zone y has no plant, so 20% of its 50 MW, then of 100 MW, must fit beside the flow."""
    buses = [{"bus": "a", "zone": "x"}, *({"bus": b, "zone": "y", "demand_mw": 1} for b in "bc")]
    lines = [line("ab", 110, 0.1), line("bc", 200, 0.1)]
    case = make_case({"cheap": UNITS["cheap"]}, {"y": [50]}, buses, lines=lines)
    growth = {"demand_growth": {"x": 0, "y": 1}, "stages": [1, 1]}
    result = plan(case, reserve_margin=0.2, reserve_scope="zone", **growth)
    assert result["buses"].query("bus == 'c'")["demand_mw"].tolist() == approx([25, 50])
    assert result["stages"]["reserve_shortfall_mwh"].tolist() == approx([0, 10 * YEAR])


@pytest.mark.slow
def test_every_formulation_the_whole_series_and_the_stress_test_keep_the_limits(monkeypatch):
    monkeypatch.setattr(network, "WRITTEN_UP_TO", 0)
    units = UNITS | {"dear": UNITS["dear"] | {"startup_cost": 1e-3}}
    case = triangle(line("ab", 60, 0.1, 1e9, "new"), load=[150, 100] * 3, units=units)
    result = plan(
        case,
        formulations=["binary", "convex", "dispatch"],
        periods=[{"start": 0, "hours": 2}],
        stress_test={"hours": 3, "jobs": 1},
        **SECURE,
    )
    year = approx(YEAR * (72 * 10 + 53 * 50))
    for found in result.summary["formulations"].values():
        assert (found["objective"], found["whole_series"]["cost"]) == (year, year)
    assert result.summary["stress_test"]["operating_cost"]["mean"] == year


def test_the_audit_solves_its_own_power_flows():
    case, settings = triangle(), {"network": "dc", "lost_load_cost": LOST_LOAD}
    result = plan(case)
    secure = audit(case, ExpansionSettings(**settings, **SECURE), result)
    assert secure.failures == ["line limits after each outage"]
    flows = result["flows"]  # 5 MW round the loop balance every bus, and overload nothing
    flows["forward_mw"] += flows["line"].map({"ab": -5, "ac": 5, "cb": 5})
    assert (
        "flows follow the flow law" in audit(case, ExpansionSettings(**settings), result).failures
    )


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"network": "transport", "security": "n-1"}, "Set network: dc"),
        ({"overload_factor": 1.1}, "Set security"),
    ],
)
def test_settings_that_would_do_nothing_are_refused(settings, remedy):
    with pytest.raises(GridwrightError, match=remedy):
        plan(triangle(), **settings)
