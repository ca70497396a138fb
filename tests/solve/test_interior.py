"""The interior-point method for master problems, against simplex."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import sparse

from gridwright.solve.backends import open_solver
from gridwright.solve.decomposition import bordered, interior_master
from gridwright.solve.decomposition.bordered import BORDER
from gridwright.solve.decomposition.interior_master import InteriorMaster
from gridwright.solve.lp.program import compile_model
from gridwright.solve.settings import SolverSettings

SIZES, LEVELS = 10, 4


def master(seed, years, days):
    """Each year is a cycle of days with levels, a budget, and capacities of its own or shared."""
    rng, m, index = np.random.default_rng(seed), pyo.ConcreteModel(), (range(years), range(days))
    m.size = pyo.Var(range(2), range(SIZES), bounds=(0, 5))
    m.level = pyo.Var(*index, range(LEVELS), bounds=lambda _, s, d, c: (0, 3 if c else 5e-4))
    m.budget, m.estimate = pyo.Var(*index, bounds=(-9, 9)), pyo.Var(*index, bounds=(0, None))
    m.rows = pyo.ConstraintList()
    m.rows.add(m.size[0, 0] - m.size[1, 0] == 0.5)
    m.shared_out = pyo.Constraint(index[0], rule=lambda _, s: sum(m.budget[s, :]) == days)
    for s, d in m.budget:
        m.rows.add(m.level[s, d, 1] <= m.size[s % 2, 1])
    m.objective = pyo.Objective(expr=days * sum(m.size.values()) / 3 + sum(m.estimate.values()) + 7)
    program = compile_model(m)
    solver, period = open_solver(program, SolverSettings()), np.full(len(program.cost), BORDER)
    cuts = sparse.lil_array((6 * years * days, len(period)))
    for n, (s, d) in enumerate(m.budget):
        own = program.columns([*m.level[s, d, :], m.budget[s, d], m.estimate[s, d]])
        held = program.columns([*m.size[s % 2, :], *m.level[s, (d - 1) % days, :]])
        period[own] = n
        for row in range(6 * n, 6 * n + 6):
            cuts[row, held] = rng.random(len(held)) ** 3
            cuts[row, own] = [*-rng.random(LEVELS), rng.random(), 1]
    interior = InteriorMaster(solver, program.columns(m.estimate), period)
    solver.add_rows(cuts, rng.uniform(3, 9, cuts.shape[0]), np.inf)
    return solver, interior, np.zeros(len(period))


@pytest.mark.parametrize(("seed", "years", "days"), [(0, 3, 25), (1, 1, 40), (2, 2, 2), (3, 1, 5)])
@pytest.mark.parametrize("dense_up_to", [0, np.inf])
def test_its_optimum_and_duals_are_those_of_simplex(seed, years, days, dense_up_to, monkeypatch):
    monkeypatch.setattr(bordered, "DENSE_UP_TO", dense_up_to)
    solver, interior, start = master(seed, years, days)
    exact, found = solver.solve(), interior.solve(start, lambda _: 1e-5)
    assert found.objective == approx(exact.objective, abs=1e-4)
    assert exact.objective - 1e-4 <= found.bound <= exact.objective + 1e-7
    rows = solver.program.rows(solver.program.model.shared_out)
    assert found.duals[rows] == approx(exact.duals[rows], abs=1e-3)


def test_stopped_early_it_keeps_clear_of_every_cut_and_its_bound_holds():
    solver, interior, start = master(4, 2, 30)
    exact, found = solver.solve(), interior.solve(start, lambda _: 50.0)
    assert found.bound < exact.objective < found.objective <= found.bound + 50.001
    cuts = slice(solver.program.matrix.shape[0], None)
    assert (solver.matrix @ found.values - solver.row_lower)[cuts].min() > 1e-3


def test_narrow_columns_that_it_pins_leave_a_true_bound(monkeypatch):
    monkeypatch.setattr(interior_master, "LARGE", 0)
    solver, interior, start = master(5, 1, 30)
    exact, found = solver.solve().objective, interior.solve(start, lambda _: 1e-6)
    assert exact - 0.01 < found.bound <= exact + 1e-7 < found.objective


def test_it_gives_up_on_rows_that_contradict_each_other():
    solver, interior, start = master(6, 1, 5)
    sizes = solver.program.columns(solver.program.model.size)
    assert not interior.solve(start, lambda _: 1.0, (sizes, 0 * sizes, 0 * sizes + 0.1)).found
