"""Annual limits, nodes, and the choice of method."""

from dataclasses import replace

import pytest

from gridwright.expansion.methods.planner import Planner
from gridwright.expansion.methods.select import Shape, select_method
from gridwright.expansion.problem.problem import problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings
from tests.expansion.studies import USUAL, M, by_each_method, expandable, near, plant, study
from tests.helpers import YEAR, make_case


@by_each_method
def test_master_decides_at_each_node_of_a_tree(method):
    """Demand stays at 100 MW or doubles. Each branch builds for its own, at 100,000 a MW-year."""
    scenarios = {"low": {"weight": 0.6}, "high": {"weight": 0.4, "demand_factor": [1, 2]}}
    asked = ExpansionSettings.parse(
        USUAL | {"stages": [1, 1], "uncertainty": {"scenarios": scenarios}}
    )
    case = make_case({"new": expandable(0, 100)}, [100])
    problem = problem_of(case, select_periods(case, None), asked)
    branches = [
        x._replace(leaf=replace(x.leaf, name=x.name, probability=x.probability))
        for x in problem.scenarios.each
    ]
    tree = replace(problem, scenarios=replace(problem.scenarios, each=branches))
    bounds = []
    for each in (problem, tree):
        with Planner(each.system(), each.years, SolverSettings(mip_gap=1e-6), method) as planner:
            bounds.append(planner.solve(each.goal).lower_bound)
    assert bounds == near([10 * M + 20 * M, 10 * M + 0.6 * 10 * M + 0.4 * 20 * M])


LARGE = Shape(unit_hours=1e4, periods=7)
LIMITED = replace(LARGE, limits=1, system_wide_limits=1)
DAMS = replace(LIMITED, has_states=True, has_long_states=True)
FULL_YEAR = replace(DAMS, task="operate full year", has_decisions=False, states_are_large_dams=True)


@pytest.mark.parametrize(
    ("shape", "asked", "expected"),
    [
        (replace(LARGE, unit_hours=100), "auto", {"name": "milp"}),
        (replace(LARGE, unit_hours=100), "benders", {"name": "benders"}),
        (LARGE, "milp", {"name": "milp"}),
        (LIMITED, "auto", {"name": "benders", "priced_limits": 1, "stabiliser": "in_out"}),
        (replace(LIMITED, has_draws=True), "auto", {"shares_draws": True}),
        (replace(LIMITED, has_draws=True, limits=2), "auto", {"shares_draws": False}),
        (
            replace(LARGE, limits=2, system_wide_limits=2, has_draws=True),
            "auto",
            {"priced_limits": 2, "shares_draws": True},
        ),
        (DAMS, "auto", {"priced_limits": 0, "stabiliser": "central"}),
        (replace(DAMS, periods_repeat=True), "auto", {"linked": True, "stabiliser": "in_out"}),
        (FULL_YEAR, "auto", {"name": "dantzig_wolfe"}),
        (FULL_YEAR, "benders", {"name": "benders", "stabiliser": "few_moves"}),
    ],
)
def test_method_follows_from_the_shape(shape, asked, expected):
    assert vars(select_method(shape, asked)).items() >= expected.items()


@pytest.mark.parametrize(
    ("formulation", "why"), [("convex", "nothing to decide"), ("binary", "integer unit commitment")]
)
def test_benders_that_cannot_be_used_is_a_warning(formulation, why):
    case = make_case({"gas": plant(100, 50)}, [10])
    summary = study(case, method="benders", formulations=[formulation]).summary
    plan = summary["formulations"][formulation]
    assert (plan["method"], why in plan["method_reason"]) == ("milp", True)
    assert any("benders was not used" in line and why in line for line in summary["warnings"])


def test_plan_is_published_when_its_adequacy_cannot_be_sampled():
    """Two million units are too many to sample."""
    units = {"gas": plant(1e6, 50, unit_size_mw=0.5, forced_outage_rate=0.1)}
    summary = study(make_case(units, [10]), adequacy={"max_lolh": 3}).summary
    assert summary["best"]["validated_cost"] == near(10 * 50 * YEAR)
    assert list(summary["failed_parts"]) == ["adequacy"]
    assert "adequacy" not in summary["formulations"]["convex"]
    assert "adequacy" in summary["warnings"][0]
