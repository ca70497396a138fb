"""Solve investment and operation together, as one MILP."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gridwright.expansion.assets import plan_steps
from gridwright.expansion.model.investment import whole_model
from gridwright.expansion.solve.schedule import commitment_table, commitment_values
from gridwright.expansion.stages import Stage
from gridwright.expansion.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.program import compile_model
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import Solution, Solver, Status, relative_gap


@dataclass
class Found:
    """A plan as any method hands it back."""

    status: Status
    steps: np.ndarray  # by stage and asset
    operating_cost: np.ndarray  # by stage, for one year
    lower_bound: float
    history: list[dict[str, float]] = field(default_factory=list)
    commitment: pd.DataFrame | None = None  # whole commitments, from the binary formulation


@dataclass
class Start:
    plan: pd.DataFrame
    commitment: pd.DataFrame  # that operates it
    lower_bound: float  # of the relaxation that it came from


def solve_whole(
    system: System,
    stages: list[Stage],
    settings: SolverSettings,
    *,
    start: Start | None = None,
) -> Found:
    """A `start` is never returned worse."""
    m = whole_model(system, stages)
    program = compile_model(m)
    solver = open_solver(program, settings)
    known = None if start is None else _complete(solver, system, start.plan, start.commitment)
    known_cost = known.objective * system.money_unit if known else np.inf
    if start and known and relative_gap(known_cost, start.lower_bound) <= settings.mip_gap:
        solution = replace(known, bound=-np.inf)  # the start's own bound already closes the gap
    else:
        solution = solver.solve(
            start=known.values if known and known.found else None,
            progress=f"{system.formulation} plan",
            unit=system.money_unit,
        )
    if known is not None and known.objective < solution.objective:
        solution.objective, solution.values = known.objective, known.values
    values = solution.require(f"the {system.formulation} plan").values

    costs = (program.coefficients(block.cost) for block in m.operation.values())
    found = Found(
        solution.status,
        values[program.columns(m.steps)].reshape(len(stages), len(system.assets)),
        np.array([terms @ values + constant for terms, constant in costs]) * system.money_unit,
        solution.bound * system.money_unit,
    )
    if system.formulation == "binary":
        found.commitment = pd.concat(
            commitment_table(system, values[program.columns(block.online)]).assign(stage=y + 1)
            for y, block in m.operation.items()
        )
    return found


def solve_relaxed(
    system: System, stages: list[Stage], settings: SolverSettings
) -> tuple[np.ndarray, float, np.ndarray]:
    """With candidates built in part: the steps, the cost, and each stage's price of the share."""
    m = whole_model(system, stages)
    program = compile_model(m)
    solution = open_solver(program, settings).solve_relaxed().require("the first guess of a plan")
    duals = [solution.duals[program.rows(block.share)].sum() for block in m.operation.values()]
    prices = np.maximum(duals, 0) / [stage.present_worth for stage in stages]
    return solution.values[program.columns(m.steps)], solution.objective * system.money_unit, prices


def _complete(
    solver: Solver, system: System, plan: pd.DataFrame, commitment: pd.DataFrame
) -> Solution:
    """The full solution that belongs to a plan and its commitments."""
    program, m = solver.program, solver.program.model
    columns = [program.columns(m.steps)]
    values = [plan_steps(system.assets, plan, len(m.stages)).ravel()]
    for y, block in m.operation.items():
        columns.append(program.columns(block.online))
        values.append(commitment_values(system, commitment[commitment["stage"] == y + 1]))
    return solver.solve_pinned(np.concatenate(columns), np.concatenate(values))
