"""Every back end gives the same answers, duals and statuses."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from gridwright.solve.backends import open_solver
from gridwright.solve.lp.program import compile_model
from gridwright.solve.settings import SolverSettings
from tests.expansion.test_properties import SETTINGS, random_system
from tests.helpers import run
from tests.portfolio.test_frontier import random_case


def if_installed(name):
    family = name.split("_")[0]
    program, package = {"cbc": "cbc", "glpk": "glpsol"}.get(family), {"gurobi": "gurobipy"}
    found = shutil.which(program) if program else find_spec(package.get(family, family))
    marks = [pytest.mark.skipif(not found, reason=f"needs {family}")]
    return pytest.param(name, marks=[*marks, pytest.mark.filterwarnings("ignore:::pyomo")])


OTHERS = ("cbc", "glpk", "xpress", "gurobi", "gurobi_direct", "gurobi_persistent")
SOLVERS = ["highs", "cplex", "appsi_highs", *map(if_installed, OTHERS)]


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


@pytest.mark.parametrize("name", SOLVERS)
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


@pytest.mark.parametrize("name", SOLVERS)
def test_time_limit_gives_the_best_so_far_and_its_gap(name):
    solution = open_solver(hard_knapsacks(50), SolverSettings(name=name, time_limit_s=0.5)).solve()
    assert (solution.status, solution.found) == ("time_limit", True)
    assert 0 < solution.gap < 1


def commitment(units, hours):
    rng, m = np.random.default_rng(1), pyo.ConcreteModel()
    size, price = rng.integers(50, 400, units).tolist(), rng.uniform(20, 30, units).tolist()
    m.on = pyo.Var(range(units), range(hours), domain=pyo.Binary)
    m.mw, m.shed = (pyo.Var(index, bounds=(0, None)) for index in (m.on.index_set(), range(hours)))
    m.rows = pyo.ConstraintList()
    for hour, share in enumerate(rng.uniform(0.2, 0.8, hours).tolist()):
        m.rows.add(sum(m.mw[:, hour]) + m.shed[hour] == share * sum(size))
    for (unit, hour), on in m.on.items():
        m.rows.add(m.mw[unit, hour] <= size[unit] * on)
        m.rows.add(m.mw[unit, hour] >= 0.8 * size[unit] * on)
    running = sum(price[key[0]] * mw + 2000 * m.on[key] for key, mw in m.mw.items())
    m.objective = pyo.Objective(expr=running + 1000 * sum(m.shed.values()) + 12345)
    return compile_model(m)


@pytest.mark.parametrize("name", SOLVERS)
def test_stopping_at_a_gap_gives_a_true_bound(name):
    program = commitment(8, 3)
    best = open_solver(program, SolverSettings(mip_gap=0)).solve().objective
    for gap in (0.2, 0.005):
        solution = open_solver(program, SolverSettings(name=name, mip_gap=gap)).solve()
        assert solution.status == "optimal"
        assert solution.bound - 0.01 <= best <= solution.objective + 0.01
        assert solution.gap <= gap + 1e-7


@pytest.mark.parametrize("name", [if_installed("cbc"), if_installed("glpk")])
@pytest.mark.slow
def test_too_little_time_is_not_infeasibility(name):
    solution = open_solver(commitment(200, 48), SolverSettings(name=name, mip_gap=0)).solve(
        time_limit_s=1
    )
    assert solution.status == "time_limit"
    assert not solution.found or solution.gap > 0


@pytest.mark.slow
def test_highs_solves_after_another_library_has_used_two_threads():
    script = """
import gridwright, highspy
other = highspy.Highs()
other.setOptionValue("output_flag", False)
other.setOptionValue("threads", 2)
other.addVar(0, 1)
other.run()
units = [{"generator": "g", "bus": "a", "capacity_mw": 9, "marginal_cost": 2}]
case = gridwright.load_case({"buses": [{"bus": "a", "demand_mw": 5}], "generators": units})
print(gridwright.run_study(case, "valuation", security="none").summary["base_cost"])
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert float(ran.stdout) == approx(5 * 2 * 8760)


def test_free_cplex_names_its_size_limit():
    with pytest.raises(GridwrightError, match="stops at 1,000"):
        open_solver(hard_knapsacks(1001), SolverSettings(name="cplex", time_limit_s=1)).solve()


@pytest.mark.parametrize(
    ("name", "message"),
    [("cplex", "not installed"), ("glpk", "not installed"), ("higgs", "not known")],
)
def test_missing_solver_gives_a_plain_message(name, message, monkeypatch):
    monkeypatch.delitem(sys.modules, "gridwright.solve.backends.cplex", raising=False)
    monkeypatch.setitem(sys.modules, "cplex", None)
    monkeypatch.setattr(type(pyo.SolverFactory("glpk")), "available", lambda *_, **__: False)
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
@pytest.mark.slow
def test_cplex_and_highs_agree(analysis):
    highs, cplex = (
        STUDIES[analysis]({"name": name, "mip_gap": 1e-7}) for name in ("highs", "cplex")
    )
    assert cplex == approx(highs, rel=1e-6)


@pytest.mark.parametrize("name", [if_installed("cbc"), if_installed("xpress")])
def test_solves_from_several_threads_do_not_disturb_each_other(name):
    solvers = [small(name)[0] for _ in range(8)]
    output = sys.stdout
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda solver: solver.solve().objective, solvers)) == approx([17] * 8)
    assert sys.stdout is output


@pytest.mark.parametrize("name", ["highs", "cplex", if_installed("cbc")])
def test_limit_of_nodes_gives_the_same_answer_each_time(name):
    answers = []
    for nodes in (50, 50, 0):
        solver = open_solver(hard_knapsacks(50), SolverSettings(name=name, threads=1))
        solver.max_nodes = nodes
        answers.append(solver.solve())
    assert [(x.status, x.found) for x in answers] == [("work_limit", n < 2) for n in range(3)]
    assert list(answers[0].values) == list(answers[1].values)


@pytest.mark.parametrize("name", ["highs", "cplex"])
@pytest.mark.parametrize(("least", "status"), [(0.5, "unbounded"), (5, "infeasible")])
def test_unbounded_is_told_from_infeasible(name, least, status):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(domain=pyo.Integers), pyo.Var(range(2), domain=pyo.Binary)
    m.need = pyo.Constraint(expr=m.y[0] + m.y[1] >= least)
    m.objective = pyo.Objective(expr=m.y[0] - m.x)
    assert open_solver(compile_model(m), SolverSettings(name=name)).solve().status == status


def test_row_that_highs_refuses_is_an_error():
    solver, (x, _), _ = small("highs")
    with pytest.raises(GridwrightError, match=r"this one has 1e\+16"):
        solver.add_rows(1e16 * np.eye(3)[[x]], -np.inf, 1)


def test_tiny_coefficient_counts_or_is_an_error():
    """x ≤ 2.5 − tiny × y, with y held so that the product is 1."""

    def solved(tiny):
        solver, (x, y), need = small("highs")
        solver.set_row_bounds(need, -np.inf, np.inf)
        solver.set_costs([x, y], [-1, 0])
        solver.set_bounds(y, 1 / tiny, 1 / tiny)
        solver.add_rows(np.eye(3)[[x]] + tiny * np.eye(3)[[y]], -np.inf, 2.5)
        return solver.solve().values[x]

    assert solved(1e-10) == approx(1.5)
    with pytest.raises(GridwrightError, match="drops coefficients below"):
        solved(1e-13)
