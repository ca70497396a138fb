"""Price a portfolio in every scenario, with one warm LP for each hydrology class."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyomo.environ as pyo

from gridwright.portfolio.model.operation import TOTALS, add_operation
from gridwright.portfolio.settings import Policy
from gridwright.portfolio.system import System
from gridwright.scenarios.risk import value_at_risk
from gridwright.solve.backends import open_solver
from gridwright.solve.decomposition.parametric import Sweep
from gridwright.solve.lp.program import compile_model
from gridwright.solve.lp.solver import Solution
from gridwright.solve.settings import SolverSettings

# How far one scenario's bounds may lie apart, in multiples of the tolerance on their mean.
LOOSE, FRESH_LOOSE = 16.0, 128.0


@dataclass
class Priced:
    """A year's operation, by class and draw."""

    cost: np.ndarray  # of a schedule that can be run
    lower: np.ndarray  # the value of a cut
    slopes: np.ndarray  # of that cut, by capacity decision and then the class's quota
    fuel_use: np.ndarray  # by fuel
    totals: dict[str, np.ndarray]

    def draws(self, which: slice) -> "Priced":
        arrays = (part[:, which] for part in (self.cost, self.lower, self.slopes, self.fuel_use))
        cost, lower, slopes, fuel_use = arrays
        totals = {name: total[:, which] for name, total in self.totals.items()}
        return Priced(cost, lower, slopes, fuel_use, totals)


class ClassProgram:
    def __init__(
        self, system: System, k: int, policy: Policy, settings: SolverSettings, relaxed: bool
    ) -> None:
        m = pyo.ConcreteModel()
        m.steps, m.quota = pyo.Var(range(len(system.open)), bounds=(0, 0)), pyo.Var(bounds=(0, 0))
        quota = m.quota if policy.renewable_share else None
        add_operation(m, system, system.profiles[k], m.steps, quota, relaxed)
        m.objective = pyo.Objective(expr=m.total["other_cost"])
        self.program, self.unit = compile_model(m), system.money_unit
        self.solver = open_solver(self.program, settings)
        self.solver.repriced = True
        self.pinned = self.program.columns([*m.steps.values(), m.quota])
        # Rows: each total, then each fuel's use.
        sums = (*m.total.values(), *m.fuel_use.values())
        self.sums = np.array([self.program.coefficients(expression)[0] for expression in sums])
        priced_rows = [1, *range(len(TOTALS), len(sums))]  # emissions, and the fuels
        self.paying = np.flatnonzero(self.sums[priced_rows].any(axis=0))

    def solve(self, prices: np.ndarray, tax: float) -> Solution:
        sums = self.sums[:, self.paying]
        self.solver.set_costs(self.paying, sums[0] + tax * sums[1] + prices @ sums[len(TOTALS) :])
        return self.solver.solve(time_limit_s=np.inf).require("a scenario's operation")

    def totals_at(self, tax: float, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `Sweep` wants them: the cost besides fuel, each fuel's use, then every total."""
        solution = self.solve(prices, tax)
        sums = self.sums @ solution.values * self.unit
        fuel_use, others = sums[len(TOTALS) :], sums[: len(TOTALS)]
        totals = np.concatenate([[sums[0] + tax * sums[1]], fuel_use, others])
        return totals, solution.reduced_costs[self.pinned] * self.unit


class Operation:
    """A decision is the capacity steps, then a renewable quota for each class."""

    def __init__(
        self, system: System, policy: Policy, settings: SolverSettings, relaxed: bool = False
    ) -> None:
        self.system, self.policy, self.relaxed = system, policy, relaxed
        self.classes = [
            ClassProgram(system, k, policy, settings, relaxed) for k in range(len(system.classes))
        ]

    def hold(self, decision: np.ndarray) -> None:
        steps, quotas = np.split(decision, [len(self.system.open)])
        for program, quota in zip(self.classes, quotas, strict=True):
            held = np.append(steps, quota)
            program.solver.set_bounds(program.pinned, held, held)

    def price(
        self, decision: np.ndarray, prices: np.ndarray, tolerance: float, fresh: int = 0
    ) -> Priced:
        """Expected cost and CVaR come out at most `tolerance`, in money, above their true values.

        The last `fresh` draws are exempt. They are priced roughly, from the others' schedules.
        """
        self.hold(decision)
        system, fuels, draws = self.system, prices.shape[1], len(prices) - fresh
        tax = self.policy.carbon_tax
        sweeps = [Sweep(prices, partial(program.totals_at, tax)) for program in self.classes]
        # Most scenarios come out exact, so a few may be loose and their mean still be close.
        by_draw = np.repeat([LOOSE, FRESH_LOOSE], [draws, fresh]) * tolerance
        allowed = np.tile(by_draw, (len(sweeps), 1))
        probability = np.repeat(system.probability / draws, draws)
        while True:
            for sweep, limits in zip(sweeps, allowed, strict=True):
                sweep.tighten(limits)
            upper = np.array([sweep.upper[:draws] for sweep in sweeps])
            lower = np.array([sweep.lower[:draws] for sweep in sweeps])
            in_tail = upper >= value_at_risk(lower.ravel(), probability, system.settings.confidence)
            wanted = np.where(in_tail, tolerance, allowed[:, :draws])
            if probability @ (upper - lower).ravel() > tolerance:
                wanted = np.maximum(wanted / 2, tolerance)
            if (wanted == allowed[:, :draws]).all():
                break
            allowed[:, :draws] = wanted
        totals = np.array([s.totals for s in sweeps])
        return Priced(
            np.array([s.upper for s in sweeps]),
            np.array([s.lower for s in sweeps]),
            np.array([s.slopes for s in sweeps]),
            totals[:, :, 1 : 1 + fuels],
            {name: totals[:, :, 1 + fuels + i] for i, name in enumerate(TOTALS)},
        )
