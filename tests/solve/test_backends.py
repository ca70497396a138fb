"""Every back end gives the same answers, duals and statuses."""

import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from gridwright.solve.backends import open_solver
from gridwright.solve.program import compile_model
from gridwright.solve.settings import SolverSettings
from tests.expansion.test_properties import SETTINGS, random_system
from tests.helpers import run
from tests.portfolio.test_frontier import random_case


def small(name):
    m = pyo.ConcreteModel()
    m.x, m.y, m.unused = pyo.Var(bounds=(0, 2.5)), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(1, 1))
    m.need = pyo.Constraint(expr=(4, m.x + m.y, 9))
    m.objective = pyo.Objective(expr=m.x + 3 * m.y + 10)
    program = compile_model(m)
    return (
        open_solver(program, SolverSettings(name=name)),
        program.columns([m.x, m.y]),
        program.rows(m.need),
    )


# `appsi_highs` goes the way of Gurobi and Xpress, through Pyomo's own interfaces.
@pytest.mark.parametrize("name", ["highs", "cplex", "appsi_highs"])
def test_changes_duals_and_statuses(name):
    solver, (x, y), need = small(name)
    first = solver.solve()
    assert (first.objective, first.duals[need][0], first.reduced_costs[x]) == approx((17, 3, -2))
    solver.set_integer([x], True)
    whole = solver.solve()
    assert (whole.objective, whole.bound) == approx((18, 18))
    solver.set_integer([x], False)
    solver.set_costs([y], [-1])
    assert solver.solve().duals[need][0] == approx(-1)
    solver.add_rows(np.eye(3)[[y]], -np.inf, 1)
    assert solver.solve().status == "infeasible"
    solver.set_row_bounds(need, 2, 2)
    assert solver.solve().objective == approx(10)


def hard_knapsacks(size):
    rng, m = np.random.default_rng(0), pyo.ConcreteModel()
    m.x, m.miss = pyo.Var(range(size), domain=pyo.Binary), pyo.Var(range(6), bounds=(0, None))
    m.rows = pyo.ConstraintList()
    for k, weights in enumerate(rng.integers(1, 100, (6, size)).tolist()):
        m.rows.add(sum(w * m.x[i] for i, w in enumerate(weights)) + m.miss[k] == sum(weights) // 2)
    m.objective = pyo.Objective(expr=1 + sum(m.miss.values()))
    return compile_model(m)


@pytest.mark.parametrize("name", ["highs", "cplex"])
def test_time_limit_gives_the_best_so_far_and_its_gap(name):
    solution = open_solver(hard_knapsacks(50), SolverSettings(name=name, time_limit_s=0.5)).solve()
    assert (solution.status, solution.found) == ("time_limit", True)
    assert 0 < solution.gap < 1


def test_free_cplex_names_its_size_limit():
    with pytest.raises(GridwrightError, match="stops at 1,000"):
        open_solver(hard_knapsacks(1001), SolverSettings(name="cplex", time_limit_s=1)).solve()


@pytest.mark.parametrize(
    ("name", "message"),
    [("cplex", "not installed"), ("xpress", "not installed"), ("higgs", "not known")],
)
def test_missing_solver_gives_a_plain_message(name, message, monkeypatch):
    monkeypatch.delitem(sys.modules, "gridwright.solve.cplex", raising=False)
    monkeypatch.setitem(sys.modules, "cplex", None)
    with pytest.raises(GridwrightError, match=message):
        small(name)


STUDIES = {
    "expansion": lambda solver: [
        run(
            random_system(1),
            "expansion",
            solver,
            method=method,
            validation={"mip_gap": 0},
            **SETTINGS | {"periods": [{"start": 0, "hours": 4}]},
        ).summary["formulations"]["convex"]["objective"]
        for method in ("milp", "benders")
    ],
    "portfolio": lambda solver: list(
        run(random_case(0), "portfolio", solver, fuel_draws=5, frontier_points=2, replicates=0)[
            "frontier"
        ]["cvar"][:1]
    ),
    "pathway": lambda solver: list(
        run(
            load_case("shipped:four_regions"),
            "pathway",
            solver,
            years=8,
            policies={"cap": {"emission_cut": 0.05}},
        )["years"]["emissions_t"]
    ),
    "valuation": lambda solver: list(
        run(load_case("shipped:starter/case"), "valuation", solver, blocks={"count": 3})["runs"][
            "cost"
        ]
    ),
}


@pytest.mark.parametrize("analysis", STUDIES)
def test_cplex_and_highs_agree(analysis):
    highs, cplex = (
        STUDIES[analysis]({"name": name, "mip_gap": 1e-7}) for name in ("highs", "cplex")
    )
    assert cplex == approx(highs, rel=1e-6)
