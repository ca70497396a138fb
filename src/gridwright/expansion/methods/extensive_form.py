"""Solve investment and operation together, as one MILP."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.expansion.methods.solution import Operated, PlanSolution
from gridwright.expansion.model.master import Master
from gridwright.expansion.model.subproblem import Subproblems
from gridwright.expansion.problem.goal import Goal, Start
from gridwright.expansion.problem.system import System
from gridwright.operation.components.thermal import Thermal
from gridwright.operation.year import OperatingYear
from gridwright.solve.backends import open_solver
from gridwright.solve.lp.integrality import solve_exactly_integer
from gridwright.solve.lp.solver import Solution, Solver
from gridwright.solve.lp.stack import stack
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import relative_gap


class ExtensiveForm:
    """The master with every period's operation in place of its estimate.

    `periods` may be the system during a sample of each period's hours.
    """

    def __init__(
        self, system: System, years: list[OperatingYear], goal: Goal, periods: list[System]
    ) -> None:
        self.master = master = Master(system, years, goal, system.money_unit)
        self.subproblems, self.thermal = Subproblems(years[0]), system.component(Thermal)
        self.keys = [(year, period) for year in years for period in periods]
        instances = [self.subproblems.instance(period, year) for year, period in self.keys]
        self.parts = list(
            zip(instances, (j for joints in master.joints for j in joints), strict=True)
        )
        self.program, self.spans = stack(master.program, self.parts)

    def online(self, number: int) -> np.ndarray:
        program = self.parts[number][0].program
        return self.spans[number].start + program.columns(program.model.thermal.online)

    def operated(self, values: np.ndarray) -> list[Operated]:
        costs, readings, weight = [], [], self.master.coupling.weight
        for (_, period), (instance, joint), span in zip(
            self.keys, self.parts, self.spans, strict=True
        ):
            costs.append(instance.program.cost @ values[span])
            read = instance.read(joint.held(values), values[span])
            readings.append(self.subproblems.readings(period, read))
        spans = (slice(first, first + len(weight)) for first in range(0, len(costs), len(weight)))
        return [
            Operated.of(costs[s] @ weight, np.array(costs[s]), readings[s], weight) for s in spans
        ]

    def add_prices(self, operated: list[Operated], found: Solution) -> None:
        """From the solution of an LP."""
        reduced = (
            found.reduced_costs[span][instance.probes] / joint.weight
            for (instance, joint), span in zip(self.parts, self.spans, strict=True)
        )
        for year, weight in zip(operated, self.master.weights(found.duals), strict=True):
            year.prices = [next(reduced) / weight for _ in year.readings]

    def commitment(self, values: np.ndarray) -> pd.DataFrame:
        return pd.concat(
            self.thermal.commitment_table(period.hours, values[self.online(n)]).assign(
                stage=year.stage.number, scenario=year.scenario
            )
            for n, (year, period) in enumerate(self.keys)
        )

    def completed(self, solver: Solver, start: Start) -> Solution:
        """The full solution that belongs to a plan and its commitments."""
        pins = [self.master.pins(start.plan)]
        known = dict(list(start.commitment.groupby(["stage", "scenario"])))
        if len(known) < len(self.master.years):  # not every scenario was validated
            return Solution("failed")
        for n, (year, period) in enumerate(self.keys):
            table = known[year.stage.number, year.scenario]
            pins.append((self.online(n), self.thermal.commitments_in(period.hours, table)))
        return solver.solve_pinned(*(np.concatenate(part) for part in zip(*pins, strict=True)))


def solve_extensive_form(
    system: System, years: list[OperatingYear], goal: Goal, settings: SolverSettings
) -> PlanSolution:
    form = ExtensiveForm(system, years, goal, system.periods)
    name = f"{system.setup.formulation} plan"
    master, solver = form.master, open_solver(form.program, settings)
    binary = system.setup.formulation == "binary"
    start = goal.start if binary else None
    known = form.completed(solver, start) if start else Solution("failed")
    bound = start.lower_bound if start else -np.inf
    if relative_gap(known.objective * master.unit, bound) <= settings.mip_gap:
        solution = replace(known, bound=-np.inf)
    else:
        if start and start.max_nodes is not None:  # with no plan to keep, it must look for one
            solver.max_nodes = max(start.max_nodes, int(not known.found))
        first = {
            "start": known.values if known.found else None,
            "progress": name,
            "unit": master.unit,
        }
        solution = solve_exactly_integer(solver, settings.mip_gap, settings.time_limit_s, **first)
    if known.objective < solution.objective:
        solution.objective, solution.values = known.objective, known.values
    values, linear = solution.require(f"the {name}").values, solution
    if not len(linear.duals) and (master.has_prices or system.keeps_accounts):
        held = np.flatnonzero(solver.integer)
        if len(held):  # else it is an LP that a limit has stopped
            linear = solver.solve_pinned(held, values[held].round())
    duals, operated = linear.duals, form.operated(values)
    if len(duals) and system.keeps_accounts:
        form.add_prices(operated, linear)
    bound = max(solution.bound * master.unit, bound)
    totals, prices = np.array([year.totals for year in operated]), master.limit_prices(duals)
    commitment = form.commitment(values) if binary else None
    return PlanSolution(
        solution.status, master, values, operated, totals, prices, bound, [], commitment, duals
    )
