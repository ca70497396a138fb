"""The audit, the stress test, and a plan as a case."""

import copy

import pytest
from pytest import approx

from gridwright import GridwrightError, load_case, planned_case, write_case
from gridwright.expansion.audit import audit
from gridwright.expansion.settings import ExpansionSettings
from tests.helpers import YEAR, make_case, run

SETTINGS = {"stages": [1, 1], "demand_growth": 0.5, "reserve_margin": 0.1, "renewable_share": 0.05}


@pytest.fixture(scope="module")
def solved():
    units = {
        "coal": {
            "capacity_mw": 100,
            "min_output_mw": 30,
            "marginal_cost": 20,
            "min_up_h": 3,
            "ramp_mw_per_h": 50,
        },
        "gas": {
            "bus": "b",
            "capacity_mw": 90,
            "marginal_cost": 60,
            "status": "candidate",
            "annual_cost_per_kw": 40,
        },
        "wind": {
            "status": "expandable",
            "profile": "w",
            "renewable": True,
            "annual_cost_per_kw": 150,
        },
    }
    case = make_case(
        units,
        {"a": [40, 50, 60, 50], "b": [20, 30, 20, 30]},
        availability={"w": [0.9, 0.1, 0, 0.3]},
        lines=[{"line": "l", "from_bus": "a", "to_bus": "b", "capacity_mw": 35}],
        storage=[{"storage": "s", "bus": "a", "capacity_mw": 5, "hours": 1}],
    )
    return case, run(case, "expansion", **SETTINGS)


@pytest.mark.parametrize(
    ("table", "where", "column", "value", "check"),
    [
        ("dispatch", "generator == 'coal' and hour == 1", "output_mw", 99, "power balance"),
        ("dispatch", "generator == 'coal' and hour == 1", "output_mw", 10, "minimum output"),
        ("dispatch", "generator == 'coal' and hour == 1", "online", 0.5, "commitments are whole"),
        ("dispatch", "generator == 'coal' and hour > 0", "online", 0, "minimum up and down times"),
        ("dispatch", "generator == 'coal' and hour == 2", "output_mw", 0.1, "ramps"),
        (
            "dispatch",
            "generator == 'wind' and hour == 2",
            "output_mw",
            1,
            "output within what is available",
        ),
        ("dispatch", "generator == 'wind'", "output_mw", 0, "renewable share"),
        ("dispatch", "generator == 'gas'", "online", 0, "reserve"),
        ("flows", "hour == 0", "forward_mw", 36, "line limits"),
        ("storage", "hour == 0", "stored_mwh", 6, "storage size"),
        ("plan", "name == 'gas' and stage == 2", "new_mw", 45, "candidates are built whole"),
        ("plan", "name == 'wind' and stage == 2", "new_mw", 0, "what is built stays"),
        ("stages", "stage == 1", "operating_cost", 1e6, "operating cost"),
        ("stages", "stage == 1", "penalty_cost", 10, "penalty cost"),
        ("stages", "stage == 2", "investment_cost", 1e6, "investment cost"),
        ("period_demand", "hour == 0", "demand_mw", 1, "periods follow the case"),
    ],
)
def test_audit_catches_a_doctored_result(solved, table, where, column, value, check):
    case, result = copy.deepcopy(solved)
    result[table].loc[result[table].eval(where), column] = value
    assert check in audit(case, ExpansionSettings.parse(SETTINGS), result).failures


def test_audit_passes_over_a_solvers_dust_of_lost_load(solved):
    case, result = copy.deepcopy(solved)
    result["zones"]["unserved_mw"] += 1e-11
    assert audit(case, ExpansionSettings.parse(SETTINGS), result).failures == []


def test_audit_catches_a_doctored_summary(solved):
    case, result = copy.deepcopy(solved)
    result.summary["formulations"]["convex"]["validated_cost"] *= 0.999
    with pytest.raises(GridwrightError, match="discounted cost"):
        audit(case, ExpansionSettings.parse(SETTINGS), result).require_passed()


def test_plan_written_as_a_case_runs_as_its_stage_did(solved, tmp_path):
    case, result = solved
    write_case(planned_case(case, result, stage=2), tmp_path / "next")
    again = load_case(tmp_path / "next")
    assert list(again["demand"]["a"]) == approx([60, 75, 90, 75])
    assert again["generators"].at["gas", "status"] == "existing"
    cost = run(again, "expansion", reserve_margin=0.1, renewable_share=0.05).summary[
        "formulations"
    ]["convex"]["objective"]
    assert cost == approx(result["stages"]["planned_operating_cost"][1])


def test_plan_is_not_laid_over_another_case(solved):
    with pytest.raises(GridwrightError, match="has changed"):
        planned_case(make_case({"g": {"capacity_mw": 1}}, [1]), solved[1])


def test_stress_test_runs_the_windows_that_the_plan_never_saw():
    case = make_case({"g": {"capacity_mw": 100, "marginal_cost": 10}}, [50, 50, 80, 80, 120])
    result = run(
        case,
        "expansion",
        periods=[{"start": 0, "hours": 2}],
        lost_load_cost=100,
        stress_test={"hours": 2, "jobs": 4},
    )
    assert list(result["stress"]["planned_on"]) == [True, False, False]
    assert list(result["stress"]["operating_cost"] / YEAR) == approx([500, 800, 3000])
    assert result.summary["stress_test"]["unserved_mwh"]["mean"] == approx(20 * YEAR / 5)
    assert any("load is shed in 1 of 3 windows" in w for w in result.summary["warnings"])


def test_candidate_with_no_cost_is_refused():
    case = make_case({"g": {"capacity_mw": 1, "status": "candidate"}}, [1])
    with pytest.raises(GridwrightError, match="row 2, column 'annual_cost_per_kw'"):
        run(case, "expansion")
