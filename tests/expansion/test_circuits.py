"""N-1 security with lines of several circuits, and with lines that do not stand."""

import pytest
from pytest import approx

from gridwright.expansion.audit import audit
from gridwright.expansion.settings import ExpansionSettings
from gridwright.results.audit import AuditError
from tests.expansion.networks import LOST_LOAD, best_by_enumeration, line, random_network
from tests.helpers import YEAR, make_case, run

UNITS = {
    "far": {"bus": "a", "capacity_mw": 300, "marginal_cost": 10},
    "near": {"bus": "b", "capacity_mw": 300, "marginal_cost": 90},
}
SECURE = {"security": "n-1", "lost_load_cost": LOST_LOAD}
PLANNED = SECURE | {"network": "dc", "discount_rate": 0, "wacc": 0}


def two_buses(*lines):
    return make_case(UNITS, {"a": [0], "b": [150]}, lines=list(lines))


def plan(case, **settings):
    return run(case, "expansion", **PLANNED | settings)


def cost(result):
    return result.summary["best"]["validated_cost"]


def importing(mw):
    """A year's cost, if so much comes from the far plant."""
    return YEAR * (10 * mw + 90 * (150 - mw))


def held_at_zero(result):
    return [warning for warning in result.summary["warnings"] if "lets nothing flow" in warning]


def as_rows(lines):
    """Each circuit as a line of its own."""
    rows = []
    for whole in lines:
        n = whole["circuits"]
        rating = {key: whole[key] / n for key in whole if key.endswith("capacity_mw")}
        circuit = whole | rating | {"reactance_pu": n * whole["reactance_pu"], "circuits": 1}
        rows += [circuit | {"line": f"{whole['line']} {k}"} for k in range(n)]
    return rows


def with_circuits(seed, candidates):
    units, demand, lines = random_network(seed, candidates)
    return units, demand, [x | {"circuits": 1 + (seed + k) % 3} for k, x in enumerate(lines)]


def test_a_contingency_loses_one_of_two_circuits():
    case = two_buses(line("ab", 200, 0.1, circuits=2))
    result = plan(case)
    assert cost(result) == approx(48_180_000) == importing(100)
    assert any("after the loss of a circuit of ab" in x for x in result.summary["findings"])
    assert not held_at_zero(result)
    valued = run(case, "valuation", **SECURE).summary
    assert valued["base_cost"] == approx(48_180_000)
    assert valued["network"]["bridges"] == []


@pytest.mark.slow
def test_the_audit_sees_the_circuit_that_is_left_overloaded():
    result = plan(two_buses(line("ab", 200, 0.1, circuits=4)))
    assert cost(result) == approx(importing(150))
    double = two_buses(line("ab", 200, 0.1, circuits=2))
    with pytest.raises(AuditError, match="line limits after each outage"):
        audit(double, ExpansionSettings.parse(PLANNED), result).require_passed()


@pytest.mark.parametrize("seed", [0, 7])
def test_a_line_of_n_circuits_is_n_parallel_lines(seed):
    units, demand, lines = with_circuits(seed, candidates=0)
    case, best = (
        make_case(units, demand, lines=lines),
        best_by_enumeration(units, demand, as_rows(lines), 1.2),
    )
    valued = run(case, "valuation", overload_factor=1.2, **SECURE)
    assert [cost(plan(case, overload_factor=1.2)), valued.summary["base_cost"]] == approx(
        [best] * 2
    )


@pytest.mark.parametrize("repeats", [1, 100], ids=["outages written out", "added when broken"])
def test_a_candidate_of_several_circuits_is_built_with_all_of_them(repeats):
    units, demand, lines = with_circuits(5, candidates=2)
    old, (new, _) = lines[:-2], lines[-2:]
    # The enumeration builds each row on its own, so the two plans are priced apart.
    free = {key: value for key, value in new.items() if key not in ("status", "annual_cost")}
    built = best_by_enumeration(units, demand, as_rows([*old, free]), 1.0) + 1000
    assert new["circuits"] > 1 and built < best_by_enumeration(units, demand, as_rows(old), 1.0)
    longer = {bus: mw * repeats for bus, mw in demand.items()}
    case = make_case(units, longer, lines=[*old, new | {"annual_cost": 1000}])
    found = plan(case).summary["formulations"]["convex"]
    assert [found["lower_bound"], found["validated_cost"]] == approx([built] * 2)


def test_an_expandable_line_gains_rating_on_each_circuit():
    """Two of three circuits must carry 150 MW, so 225 MW are needed."""
    grows = line("ab", 90, 0.1, circuits=3, status="expandable", annual_cost_per_kw=1)
    assert cost(plan(two_buses(grows))) == approx(importing(150) + 135 * 1000)


def test_valuation_secures_a_candidate_of_two_circuits():
    case = two_buses(line("ab", 200, 0.1, 1e6, circuits=2))
    saving = run(case, "valuation", **SECURE).summary["lines"]["ab"]["saving"]
    assert saving == approx(importing(0) - importing(100))


@pytest.mark.slow
def test_a_warning_names_a_line_that_security_holds_at_zero():
    case = two_buses(
        line("ab", 200, 0.1, name="live"), line("ab", 200, 0.1, name="old", last_year=0)
    )
    result = plan(case, stages=[1, 1])
    assert cost(result) == approx(importing(150) + importing(0))
    (warning,) = held_at_zero(result)
    assert "on live," in warning and "stage 2" in warning and "stage 1" not in warning


@pytest.mark.parametrize(
    "absent",
    [
        {"last_year": 2020},
        {"status": "candidate", "annual_cost": 1, "first_year": 2040},
        {"status": "candidate", "annual_cost": 1, "max_build_mw_per_year": 100},
        {"status": "expandable", "annual_cost_per_kw": 1, "capacity_mw": 0, "first_year": 2040},
    ],
)
def test_a_line_that_can_stand_in_no_stage_is_ignored(absent):
    case = two_buses(line("ab", 200, 0.1), line("ab", 200, 0.1, name="other") | absent)
    result = plan(case, start_year=2030)
    assert cost(result) == approx(importing(150))
    assert not result.summary["warnings"]
    (said,) = (sentence for sentence in result.summary["assumptions"] if "other" in sentence)
    assert "can stand in no stage" in said
