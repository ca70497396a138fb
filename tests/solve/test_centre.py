"""The centre of a program's feasible points."""

import numpy as np
import pyomo.environ as pyo

from gridwright.solve.backends import open_solver
from gridwright.solve.decomposition.centre import centre_of
from gridwright.solve.lp.program import compile_model
from gridwright.solve.settings import SolverSettings


def test_it_keeps_clear_of_every_limit_added_rows_included():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(0, 10))
    m.total = pyo.Constraint(expr=sum(m.x.values()) == 6)
    m.objective = pyo.Objective(expr=m.x[0])
    solver = open_solver(compile_model(m), SolverSettings())
    assert np.allclose(centre_of(solver), 2)
    solver.add_rows([[1, 0, 0]], 4, np.inf)
    first, *others = centre_of(solver)
    assert first > 4.1 and min(others) > 0.1 and np.isclose(first + sum(others), 6)
    solver.add_rows([[0, 1, 0]], 3, np.inf)
    assert centre_of(solver) is None
