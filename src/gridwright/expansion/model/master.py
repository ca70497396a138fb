"""Everything but operation: the master of a decomposition, and the head of the extensive form."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.expansion.model.constraints import add_constraints
from gridwright.expansion.model.coupling import Coupling
from gridwright.expansion.model.firm_capacity import add_capacity_margins, add_firm_needs
from gridwright.expansion.model.investment import add_investment, steps_at
from gridwright.expansion.problem.assets import New
from gridwright.expansion.problem.goal import Goal
from gridwright.expansion.problem.plan_table import chosen_in, plan_table
from gridwright.expansion.problem.system import System
from gridwright.operation.year import OperatingYear
from gridwright.solve.decomposition.bordered import BORDER
from gridwright.solve.decomposition.interior_master import LEFT_OUT
from gridwright.solve.decomposition.stabilise import add_distance
from gridwright.solve.lp.cvar import add_cvar
from gridwright.solve.lp.program import Program, compile_model
from gridwright.solve.lp.stack import Joint

MOST_RISK_WEIGHT = 0.999  # with no weight on the mean, nothing would have other scenarios run well


class Master:
    """`estimate[s, p]` is a year's cost of period `p` in year `s`. Money is in `unit`s."""

    def __init__(
        self,
        system: System,
        years: list[OperatingYear],
        goal: Goal,
        unit: float,
        *,
        stabilised: bool = False,
        by_year: bool = False,
        as_one: bool = False,
    ) -> None:
        """With `by_year`, cuts bound each year's cost and each stage's CVaR, not each period's.
        `as_one` is as for `Coupling`."""
        self.system, self.years, self.goal, self.unit = system, years, goal, unit
        self.coupling = coupling = Coupling(system, as_one)
        self.nodes = list(dict.fromkeys(node for year in years for node in year.node.path))
        self.stages = list({year.stage.number: year.stage for year in years}.values())
        self.worth = np.array([year.stage.present_worth * year.probability for year in years])
        self.risk = goal.risk._replace(weight=min(goal.risk.weight, MOST_RISK_WEIGHT))
        m = pyo.ConcreteModel()
        with PauseGC():
            investment = add_investment(m, system, self.nodes)
            investment += add_capacity_margins(
                m, system, self.nodes, goal.firm_mw, goal.firm_penalty
            )
            investment += add_constraints(m, system, self.nodes)
            invested = list(m.component_data_objects(pyo.Var))
            coupling.add_allowances(m, years)
            coupling.add_levels(m, [steps_at(m, system, year.node) for year in years])
            decided = list(m.component_data_objects(pyo.Var))
            # Not among the decisions, which must be the same for all goals that share cuts.
            add_firm_needs(m, system, self.nodes, goal.firm_needs)
            m.estimate = pyo.Var(range(len(years)), coupling.periods)
            operating = pyo.quicksum(float(self.worth[s]) * x for (s, _), x in m.estimate.items())
            if goal.risk.weight or by_year:
                tails = self._add_risk(m)
                operating = (1 - self.risk.weight) * operating + self.risk.weight * tails
            m.objective = pyo.Objective(expr=investment / unit + operating)
            moving = (x for v in (m.steps, m.budget, m.start, m.end) for x in v.values())
            self.moving = list({id(x): x for x in moving}.values())
            if stabilised:
                for s, year in enumerate(years):
                    coupling.add_reach(m, s, year, steps_at(m, system, year.node))
                add_distance(m, self.moving, m.objective.expr)
        self.program: Program = (program := compile_model(m))
        self.decision, self.invested = program.columns(decided), program.columns(invested)
        shape, limits = (len(years), len(coupling.periods)), len(system.limits)
        self.steps = program.columns(m.steps).reshape(len(self.nodes), len(system.decisions))
        self.plan_parts = program.columns(m.plan_part).reshape(len(self.nodes), -1)
        # What misses a margin or a constraint of a stage.
        margins = [block.margin_shortfall for block in m.firm.values()]
        self.shortfalls = program.columns([*margins, *m.stage_missed.values()])
        self.has_prices = bool(system.limits or system.constraints or goal.firm_mw)
        self.estimates = program.columns(m.estimate).reshape(shape)
        self.budgets = program.columns(m.budget).reshape(*shape, limits)
        self.allowances = program.columns(m.allowance).reshape(len(years), limits)
        self.levels = coupling.level_columns(program, len(years))
        self.bounded = self.estimates.ravel()  # the columns that cuts are for
        if by_year:
            self.bounded = program.columns([*m.yearly.values(), *m.cvar.values()])
        self._restrict(goal)

    def _add_risk(self, m: Any) -> Any:
        """Gives the stages' discounted CVaR. Where a year stands for many draws, cuts raise it."""
        numbers = [stage.number for stage in self.stages]
        m.yearly, m.cvar = pyo.Var(range(len(self.years))), pyo.Var(numbers)
        m.tail = pyo.Block(numbers)
        m.risk = pyo.ConstraintList()
        for s, yearly in m.yearly.items():
            m.risk.add(yearly == sum(m.estimate[s, p] for p in self.coupling.periods))
        for y, b in m.tail.items():
            costs = [
                (x.probability, m.yearly[s])
                for s, x in enumerate(self.years)
                if x.stage.number == y
            ]
            m.risk.add(m.cvar[y] >= add_cvar(b, costs, self.risk.confidence))
        return sum(stage.present_worth * m.cvar[stage.number] for stage in self.stages)

    def _restrict(self, goal: Goal) -> None:
        for asset, columns in zip(self.system.decisions, self._choices, strict=True):
            if (
                isinstance(asset, New)
                and asset.kind == "generator"
                and asset.names[0] in goal.barred
            ):
                self.program.upper[columns] = 0
        if goal.held is not None:
            columns, steps = self.pins(goal.held)
            self.program.lower[columns] = self.program.upper[columns] = steps

    @cached_property
    def joints(self) -> list[list[Joint]]:
        """By year and period."""
        coupling = self.coupling
        steps = dict(zip(self.nodes, np.hstack([self.steps, self.plan_parts]), strict=True))
        return [
            [
                Joint(
                    *coupling.held(steps[year.node], self.budgets[s, p], self.levels[s].ends[p]),
                    self.estimates[s, p],
                    coupling.weight[p] / self.unit,
                )
                for p in coupling.periods
            ]
            for s, year in enumerate(self.years)
        ]

    def period_of_columns(self) -> np.ndarray:
        """For a stabilised master's interior-point method."""
        program, m = self.program, self.program.model
        period = np.full(len(program.cost), BORDER)
        numbers = np.arange(self.estimates.size).reshape(self.estimates.shape)
        period[self.estimates], period[self.budgets] = numbers, numbers[..., None]
        for levels, number in zip(self.levels, numbers, strict=True):
            for part in range(3):  # a start may be the last period's end, which then has it
                period[levels.ends[..., part]] = number[:, None]
        period[program.columns([*m.step_up.values(), *m.step_down.values()])] = LEFT_OUT
        return period

    def values_at(self, decision: np.ndarray) -> np.ndarray:
        """Of all the columns."""
        values = np.zeros(len(self.program.cost))
        values[self.decision] = decision
        for year, levels in zip(self.years, self.levels, strict=True):
            if self.coupling.states:
                self.coupling.tidy(levels, values, values[self.steps[self.nodes.index(year.node)]])
        return values

    def held(self, s: int, values: np.ndarray) -> np.ndarray:
        """What each period of a year holds, at these values of the columns."""
        return np.array([joint.held(values) for joint in self.joints[s]])

    @cached_property
    def _choices(self) -> np.ndarray:
        """By decision and node: the columns of what is added, or else of what is kept."""
        m, decisions = self.program.model, enumerate(self.system.decisions)
        chosen = [(m.added if isinstance(x, New) else m.steps, a) for a, x in decisions]
        columns = self.program.columns(v[node.name, a] for v, a in chosen for node in self.nodes)
        return columns.reshape(len(chosen), len(self.nodes))

    def plan(self, values: np.ndarray) -> pd.DataFrame:
        """The table of the branch that the last node lies on."""
        path = [self.nodes.index(node) for node in self.nodes[-1].path]
        decided, assets = iter(values[self._choices[:, path]]), self.system.assets
        chosen = [asset.most_steps if asset.is_constant else next(decided) for asset in assets]
        return plan_table(assets, chosen, len(path))

    def pins(self, plan: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The columns and values that hold a plan on every branch."""
        chosen = chosen_in(plan, self.system.decisions)
        for first, second, _ in self.system.twin_circuits:  # they stand in order, so one moves up
            if not chosen[first].any():
                chosen[first], chosen[second] = chosen[second], chosen[first]
        stages = [node.stage.number - 1 for node in self.nodes]
        return self._choices.ravel(), np.ravel([steps[stages] for steps in chosen])

    def weights(self, duals: np.ndarray) -> np.ndarray:
        """By year: what its cost weighs in the objective. With risk, bad years weigh more."""
        columns, matrix = self.estimates[:, 0], self.program.matrix
        return self.program.cost[columns] - duals[: matrix.shape[0]] @ matrix[:, columns]

    def limit_prices(self, duals: np.ndarray) -> np.ndarray:
        """By year and limit, in the money of that year. With no `duals`, 0."""
        rows = self.program.rows(self.program.model.shared_out).reshape(len(self.years), -1)
        worth = duals[rows].clip(min=0) if len(duals) else np.zeros(rows.shape)
        return worth * self.unit / self.coupling.yearly_step / self.worth[:, None]
