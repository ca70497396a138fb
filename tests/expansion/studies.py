"""Short ways to state small expansion studies. Nothing is discounted unless a test says so."""

from dataclasses import replace

import pytest

from gridwright.expansion.planning.loop import Planning
from gridwright.expansion.problem.problem import problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings
from tests.helpers import run

M, GAP = 1e6, 1e-6
USUAL = {"discount_rate": 0, "wacc": 0, "validation": {"mip_gap": 0}}
by_each_method = pytest.mark.parametrize("method", ["milp", "benders"])


def plant(mw, price, **columns):
    return {"capacity_mw": mw, "marginal_cost": price, **columns}


def expandable(price, per_kw, **columns):
    return plant(0, price, status="expandable", annual_cost_per_kw=per_kw) | columns


def candidate(mw, price, per_kw, **columns):
    return plant(mw, price, status="candidate", annual_cost_per_kw=per_kw, **columns)


def store(**columns):
    return {"storage": "store", "bus": "a", **columns}


def line(ends="ab", **columns):
    return {"line": ends, "from_bus": ends[0], "to_bus": ends[1], **columns}


def study(case, **settings):
    return run(case, "expansion", {"mip_gap": GAP, "threads": 1}, **USUAL | settings)


def plan_of(case, formulation="convex", gap=GAP, **given):
    """The summary of the planning solve alone, which takes a fraction of a study's time."""
    settings = ExpansionSettings.parse(USUAL | given)
    view = case if settings.uncertainty else case.view("expansion")
    problem = problem_of(view, select_periods(view, settings.periods), settings)
    solver = SolverSettings(mip_gap=gap, threads=1, time_limit_s=60)
    with Planning(solver) as planning:
        return planning.plan(replace(problem, formulation=formulation)).plan.summary


def convex(result):
    return result.summary["formulations"]["convex"]


def cost(case, **settings):
    """Of the convex plan, which must cost as much when it is validated. The decomposition's is
    validated too where it hands on budgets or levels to several periods."""
    if settings.get("method") == "benders" and "periods" not in settings:
        return plan_of(case, **settings)["objective"]
    plan = convex(study(case, **settings))
    assert plan["objective"] == pytest.approx(plan["validated_cost"], rel=1e-5)
    return plan["validated_cost"]


def planned(result, name, column):
    """By stage."""
    rows = result["plan"]
    return list(rows.loc[(rows["formulation"] == "convex") & (rows["name"] == name), column])


def near(expected):
    return pytest.approx(expected, rel=1e-5, abs=1e-3)
