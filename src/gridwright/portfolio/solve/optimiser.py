"""Find the portfolio with the least expected cost, or the least CVaR, under a limit on CVaR."""

import time
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from gridwright.portfolio.model.risk import extensive_model, master_model
from gridwright.portfolio.solve.operation import Operation, Priced
from gridwright.scenarios.risk import cvar, value_at_risk
from gridwright.solve.backends import open_solver
from gridwright.solve.decomposition.benders import Benders
from gridwright.solve.decomposition.cuts import Cuts, Evaluation, Journal
from gridwright.solve.lp.integrality import solve_exactly_integer
from gridwright.solve.lp.program import compile_model
from gridwright.solve.lp.solver import Solution
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import Status

Goal = Literal["expected", "cvar"]
NAMES = {"expected": "least cost", "cvar": "least CVaR"}
TAIL_MARGIN = 2.5  # cuts are made for this many times the share of scenarios that CVaR averages
DEEPEST = 1e4  # times the first floor; a cost below that has no lower limit
FINEST = 1e-8  # relative; below this the solver's tolerances decide


@dataclass
class Point:
    decision: np.ndarray
    expected: float
    cvar: float
    gap: float
    status: Status


class Optimiser:
    """Cuts do not depend on the goal or the limit, so they serve a policy's whole frontier."""

    def __init__(
        self,
        operation: Operation,
        prices: np.ndarray,
        settings: SolverSettings,
        journal: Journal | None = None,
    ) -> None:
        self.operation, self.system, self.prices = operation, operation.system, prices
        system, policy, draws = self.system, operation.policy, len(prices)
        self.deadline = time.perf_counter() + settings.time_limit_s
        self.gap = max(settings.mip_gap, FINEST)
        self.history: list[dict[str, Any]] = []
        self.probability = np.repeat(system.probability / draws, draws)

        # A first guess that sheds no load gives the size of costs, and cuts that bound the master.
        plant = system.plant.iloc[system.open]
        most = np.minimum(plant["most_steps"], np.where(plant["whole"], 1, 10)).to_numpy()
        guess = np.append(most, np.full(len(system.classes), policy.renewable_share or 0.0))
        typical = operation.price(guess, prices.mean(axis=0, keepdims=True), 0.0).cost.mean()
        self.unit = max(abs(typical) + system.investment(most), 1.0) / 1000

        self._least_cost = 1000 * self.unit  # seen so far; it sets how closely scenarios are priced
        self.benders = None
        if system.settings.method == "extensive":
            m = extensive_model(system, policy, prices, self.unit, operation.relaxed)
        else:
            m = master_model(system, policy, draws, self.unit)
        program = compile_model(m)
        self.solver = open_solver(program, settings)
        self.decision = program.columns([*m.steps.values(), *m.quota.values()])
        self.goals = program.columns([m.expected, m.cvar])
        if system.settings.method == "benders":
            self._means = program.columns(m.class_cost)
            self.solver.set_bounds(self._means, self._floor() / self.unit, np.inf)
            estimates = np.concatenate([self._means, program.columns(m.scenario_cost)])
            self.benders = Benders(self.solver, self.decision, estimates, self._evaluate, journal)
            self.benders.visit(guess)

    def consider(self, decision: np.ndarray) -> None:
        """Learn from a portfolio that is likely to be good."""
        if self.benders is not None:
            self.benders.visit(decision)

    def best(
        self, goal: Goal, limit: float = np.inf, *, gap: float | None = None, tight: bool = False
    ) -> Point:
        """With `tight`, the point is wanted at the limit, and not just within it."""
        gap, which = gap or self.gap, ("expected", "cvar").index(goal)
        self.solver.set_costs(self.goals, np.eye(2)[which])
        self.solver.set_bounds(self.goals[1], -np.inf, limit / self.unit)
        if self.benders is None:
            left = self.deadline - time.perf_counter()
            found = solve_exactly_integer(self.solver, gap, left).require("the extensive form")
            point = self._evaluate(found.values[self.decision])
            return self._point(point, found.gap, found.status)

        # The master nears the limit from outside, so a small part of the gap is allowed there.
        near = self.gap / 5 * abs(limit) if np.isfinite(limit) else 0.0
        name = f"least cost for a CVaR of {limit:,.0f}" if near else NAMES[goal]
        for lowest in (limit - near, -np.inf) if tight else (-np.inf,):

            def price(evaluation: Evaluation, lowest: float = lowest) -> float:
                within = lowest <= evaluation.values[1] * self.unit <= limit + near
                return evaluation.values[which] if within else np.inf

            left = self.deadline - time.perf_counter()
            outcome = self.benders.run(price, gap, left, name, unit=self.unit, must_answer=not near)
            self.history += [step | {"search": name} for step in outcome.history]
            if self._lower_floor():
                return self.best(goal, limit, gap=gap, tight=tight)
            if outcome.best is not None:
                return self._point(outcome.best, outcome.gap, outcome.status)
        return self.best("cvar")  # nothing meets the limit, so come as near as can be

    def _point(self, evaluation: Evaluation, gap: float, status: Status) -> Point:
        expected, risk = evaluation.values * self.unit
        return Point(evaluation.point, expected, risk, gap, status)

    def _lower_floor(self) -> bool:
        """Whether some portfolio ran near or below the floor, which would mislead the master."""
        assert self.benders is not None
        floor, classes = self.solver.lower[self._means[0]], len(self._means)
        costs = (e.cuts.constant + e.cuts.slopes @ e.point for e in self.benders.evaluations)
        least = min(cost[:classes].min() for cost in costs)
        if floor == 0 or least > floor / 2:
            return False
        if least < DEEPEST * self._floor() / self.unit:
            Solution("unbounded").require("the portfolio")
        self.solver.set_bounds(self._means, 10 * least, np.inf)
        return True

    def _floor(self) -> float:
        """A first guess at the least operating cost. It is 0 unless some plant is paid to run; then
        it allows for storage losing nine times the demand.
        """
        system, units = self.system, self.system.units
        lowest = pd.Series(self.prices.min(axis=0), system.fuels)
        fuel = units["heat_rate"] * lowest.reindex(units["fuel"]).fillna(0.0).to_numpy()
        tax = self.operation.policy.carbon_tax * units["co2_t_per_mwh"]
        cheapest = min(0.0, (units["marginal_cost"] + fuel + tax).min())
        return 10 * cheapest * float(system.weight @ np.abs(system.demand).clip(min=1))

    def _evaluate(self, decision: np.ndarray) -> Evaluation:
        """Its `values` are the expected cost and the CVaR."""
        priced = self.operation.price(decision, self.prices, self.gap / 10 * self._least_cost)
        costs, confidence = priced.cost.ravel(), self.system.settings.confidence
        measures = np.array([self.probability @ costs, cvar(costs, self.probability, confidence)])
        measures += self.system.investment(decision)
        self._least_cost = min(self._least_cost, abs(measures[0]))
        margin = max(1 - TAIL_MARGIN * (1 - confidence), 0)
        tail = np.flatnonzero(costs >= value_at_risk(costs, self.probability, margin))
        return Evaluation(decision, self._cuts(decision, priced, tail), measures / self.unit)

    def _cuts(self, decision: np.ndarray, priced: Priced, tail: np.ndarray) -> Cuts:
        """One for each class's mean, and one for each scenario in `tail`."""
        (classes, draws), count = priced.cost.shape, len(self.system.open)
        values = np.concatenate([priced.lower.mean(axis=1), priced.lower.ravel()[tail]])
        by_scenario = priced.slopes.reshape(classes * draws, -1)
        by_cut = np.vstack([priced.slopes.mean(axis=1), by_scenario[tail]])
        # A cut's last slope is on the quota of its own class.
        quota = np.eye(classes)[np.append(np.arange(classes), tail // draws)] * by_cut[:, count:]
        slopes = np.hstack([by_cut[:, :count], quota]) / self.unit
        which = np.append(np.arange(classes), classes + tail)
        return Cuts(which, values / self.unit - slopes @ decision, slopes)
