"""Solve investment and operation together, as one MILP."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridwright.expansion.model.master import Goal, Master
from gridwright.expansion.plan_table import chosen_in
from gridwright.expansion.situations import Situation
from gridwright.expansion.solve.found import Found, Operated
from gridwright.expansion.solve.pieces import Pieces
from gridwright.expansion.solve.schedule import commitment_table, commitment_values
from gridwright.expansion.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.leaks import solve_exactly_whole
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import Solution, Solver, relative_gap
from gridwright.solve.stack import stack


@dataclass
class Start:
    plan: pd.DataFrame
    commitment: pd.DataFrame  # that operates it
    lower_bound: float  # of the relaxation that it came from


class Whole:
    """The master with every period's operation in place of its estimate.

    `periods` may be the system during a sample of each period's hours.
    """

    def __init__(
        self,
        system: System,
        situations: list[Situation],
        goal: Goal,
        periods: list[System] | None = None,
    ) -> None:
        self.master = master = Master(system, situations, goal, system.money_unit, stabilised=False)
        self.periods = periods or [system.during(hours) for hours in master.sharing.periods]
        self.pieces = Pieces(system)
        self.keys = [(s, p) for s in range(len(situations)) for p in range(len(self.periods))]
        self.parts = [
            (self.pieces.instance(self.periods[p], situations[s]), master.joint(s, p))
            for s, p in self.keys
        ]
        self.program, self.spans = stack(master.program, self.parts)

    def online(self, number: int) -> np.ndarray:
        program = self.parts[number][0].program
        return self.spans[number].start + program.columns(program.model.online)

    def operated(self, values: np.ndarray) -> list[Operated]:
        costs, readings = [], []
        for (_, p), (instance, joint), span in zip(self.keys, self.parts, self.spans, strict=True):
            costs.append(instance.program.cost @ values[span])
            read = instance.read(joint.held(values), values[span])
            readings.append(self.pieces.readings(read, self.periods[p].hours))
        count, weight = len(self.periods), self.master.sharing.weight
        return [
            Operated.of(float(own @ weight), own, readings[s * count : (s + 1) * count], weight)
            for s, own in enumerate(np.reshape(costs, (-1, count)))
        ]


def solve_whole(
    system: System,
    situations: list[Situation],
    goal: Goal,
    settings: SolverSettings,
    start: Start | None = None,
) -> Found:
    """A `start` is never returned worse."""
    whole = Whole(system, situations, goal)
    master, solver = whole.master, open_solver(whole.program, settings)
    known = Solution("failed") if start is None else _complete(whole, solver, start)
    if start and relative_gap(known.objective * master.unit, start.lower_bound) <= settings.mip_gap:
        solution = replace(known, bound=-np.inf)  # the start's own bound already closes the gap
    else:
        name = f"{system.formulation} plan"
        first = {
            "start": known.values if known.found else None,
            "progress": name,
            "unit": master.unit,
        }
        solution = solve_exactly_whole(solver, settings.mip_gap, settings.time_limit_s, **first)
    if known.objective < solution.objective:
        solution.objective, solution.values = known.objective, known.values
    values, duals = solution.require(f"the {system.formulation} plan").values, solution.duals
    if not len(duals) and master.emission_tie is not None:  # with whole choices held
        held = np.flatnonzero(solver.integer)
        duals = solver.solve_pinned(held, values[held].round()).duals
    prices = master.tie_prices(duals if len(duals) else np.zeros(len(solver.row_lower)))
    operated = whole.operated(values)
    found = Found(
        solution.status,
        master,
        values,
        operated,
        np.array([own.totals for own in operated]),
        prices,
        solution.bound * master.unit,
    )
    if system.formulation == "binary":
        found.commitment = pd.concat(
            commitment_table(whole.periods[p], values[whole.online(n)]).assign(
                stage=situations[s].stage.number, future=situations[s].future
            )
            for n, (s, p) in enumerate(whole.keys)
        )
    return found


def _complete(whole: Whole, solver: Solver, start: Start) -> Solution:
    """The full solution that belongs to a plan and its commitments."""
    master = whole.master
    pins = [master.pins(chosen_in(start.plan, master.system.assets))]
    known = dict(list(start.commitment.groupby(["stage", "future"])))
    for n, (s, p) in enumerate(whole.keys):
        if (key := (master.situations[s].stage.number, master.situations[s].future)) in known:
            pins.append((whole.online(n), commitment_values(whole.periods[p], known[key])))
    if len(known) < len(master.situations):  # not every future was validated
        return Solution("failed")
    return solver.solve_pinned(*(np.concatenate(part) for part in zip(*pins, strict=True)))
