"""Pick the back end that the settings name."""

from dataclasses import replace

from gridwright.common.errors import GridwrightError
from gridwright.solve.backends.highs import Highs
from gridwright.solve.backends.pyomo_solver import PyomoSolver
from gridwright.solve.lp.lazy import LazySolver
from gridwright.solve.lp.program import Program
from gridwright.solve.lp.solver import Solver
from gridwright.solve.settings import SolverSettings


def open_solver(program: Program, settings: SolverSettings) -> Solver:
    """A solver holding its own copy of `program`, so that several can share one."""
    if program.lazy is not None:
        return LazySolver(open_solver(replace(program, lazy=None), settings), program)
    if settings.name == "highs":
        return Highs(program, settings)
    if settings.name != "cplex":
        return PyomoSolver(program, settings)
    try:
        from gridwright.solve.backends.cplex import Cplex
    except ModuleNotFoundError:
        raise GridwrightError(
            "CPLEX is not installed. Run `pip install cplex`, or set solver.name to highs."
        ) from None
    return Cplex(program, settings)
