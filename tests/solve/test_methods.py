"""The solving methods, on problems with known answers."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from gridwright.solve.backends import open_solver
from gridwright.solve.decomposition.benders import Benders
from gridwright.solve.decomposition.cuts import Cuts, Evaluation, Journal
from gridwright.solve.decomposition.parametric import Sweep
from gridwright.solve.lp.program import compile_model
from gridwright.solve.settings import SolverSettings


def minimise_a_bowl(journal, visited):
    """(x − 3)² + 1, known only by its tangents."""
    m = pyo.ConcreteModel()
    m.x, m.estimate = pyo.Var(bounds=(-10, 10)), pyo.Var(bounds=(0, None))
    m.objective = pyo.Objective(expr=m.estimate)
    program = compile_model(m)

    def evaluate(x):
        visited.append(x[0])
        value = (x - 3) ** 2 + 1
        return Evaluation(x, Cuts.through(x, value, 2 * (x[None] - 3)), value)

    benders = Benders(
        open_solver(program, SolverSettings()),
        program.columns(m.x),
        program.columns(m.estimate),
        evaluate,
        journal,
    )
    return benders.run(lambda evaluation: evaluation.values[0], 1e-4, 60, "bowl")


def test_benders_resumes_only_from_cuts_of_the_same_inputs(tmp_path):
    first, same, other = [], [], []
    for key, visited in (("a" * 16, first), ("a" * 16, same), ("b" * 16, other)):
        outcome = minimise_a_bowl(Journal(tmp_path, key), visited)
        assert outcome.bound <= 1 <= outcome.objective <= 1 + 1.1e-4
    assert len(first) > 5
    assert (same, other) == ([], first)


@pytest.mark.parametrize("fuels", [1, 2, 3, 5])
def test_sweep_equals_solving_every_price(fuels):
    rng = np.random.default_rng(fuels)
    options, prices, solves = rng.random((6, 1 + fuels)), rng.lognormal(size=(400, fuels)), []

    def solve_at(price):
        solves.append(price)
        return options[(options @ [1, *price]).argmin()], np.zeros(1)

    sweep = Sweep(prices, solve_at)
    exact = (options[:, 0] + prices @ options[:, 1:].T).min(axis=1)
    assert (sweep.lower <= exact + 1e-9).all()
    assert (sweep.upper >= exact - 1e-9).all()
    sweep.tighten(1e-9)
    assert (sweep.lower, sweep.upper) == (approx(exact), approx(exact))
    assert len(solves) < 0.6 * len(prices) or fuels > 4
