"""Everything but operation: the master of a decomposition, and the head of the whole model."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from gridwright.expansion.assets import New, Old
from gridwright.expansion.model.investment import add_investment
from gridwright.expansion.model.risk import MOST_WEIGHT, Risk, add_risk
from gridwright.expansion.model.sharing import Sharing
from gridwright.expansion.situations import Situation
from gridwright.expansion.system import EMISSIONS, System
from gridwright.solve.program import Program, compile_model
from gridwright.solve.stabilise import add_distance
from gridwright.solve.stack import Joint


@dataclass(frozen=True)
class Goal:
    """What holds over all stages."""

    firm_mw: list[float] = field(default_factory=list)  # by stage
    emission_budget_t: float | None = None
    held: list[np.ndarray] | None = None  # a plan to keep to, as `plan_table` takes it
    barred: frozenset[str] = frozenset()  # generators that may not be built
    risk: Risk = field(default_factory=Risk)


class Master:
    """`estimate[s, p]` is a year's cost of period `p` in situation `s`. Money is in `unit`s."""

    def __init__(
        self,
        system: System,
        situations: list[Situation],
        goal: Goal,
        unit: float,
        stabilised: bool,
        by_cuts: bool = False,
        as_one: bool = False,
    ) -> None:
        """With `by_cuts`, cuts bound each situation's year and each stage's CVaR, not each
        period. `as_one` is as for `Sharing`."""
        self.system, self.situations, self.goal, self.unit = system, situations, goal, unit
        self.sharing = sharing = Sharing(system, as_one)
        self.stages = list({x.stage.number: x.stage for x in situations}.values())
        self.worth = np.array([x.stage.present_worth * x.probability for x in situations])
        self.risk = goal.risk._replace(weight=min(goal.risk.weight, MOST_WEIGHT))
        m = pyo.ConcreteModel()
        with PauseGC():
            investment = add_investment(m, system, self.stages, goal.firm_mw)
            invested = list(m.component_data_objects(pyo.Var))
            sharing.add_budgets(m, situations, goal.emission_budget_t)
            sharing.add_levels(m, situations)
            decided = list(m.component_data_objects(pyo.Var))
            m.estimate = pyo.Var(range(len(situations)), range(len(sharing.periods)))
            operating = pyo.quicksum(float(self.worth[s]) * x for (s, _), x in m.estimate.items())
            if goal.risk.weight or by_cuts:
                add_risk(m, situations, goal.risk.confidence)
                tails = sum(stage.present_worth * m.cvar[stage.number] for stage in self.stages)
                operating = (1 - self.risk.weight) * operating + self.risk.weight * tails
            m.objective = pyo.Objective(expr=investment / unit + operating)
            self.moving = [
                *m.steps.values(),
                *m.budget.values(),
                *m.start.values(),
                *m.end.values(),
            ]
            if stabilised:
                add_distance(m, self.moving, m.objective.expr)
        self.program: Program = compile_model(m)
        self.decision, self.invested = map(self.program.columns, (decided, invested))
        self._restrict(goal)
        count = len(situations), len(sharing.periods)
        self.steps = self.columns(m.steps, len(self.stages), len(system.decisions))
        self.estimates, self.budgets = (
            self.columns(m.estimate, *count),
            self.columns(m.budget, *count, len(system.ties)),
        )
        self.allowances = self.program.columns(m.allowance)
        self.levels = sharing.level_columns(self.program, len(situations))
        self.bounded = self.estimates.ravel()  # the columns that cuts are for
        if by_cuts:
            self.bounded = self.program.columns([*m.yearly.values(), *m.cvar.values()])

    @cached_property
    def joints(self) -> list[list[Joint]]:
        periods = range(len(self.sharing.periods))
        return [[self.joint(s, p) for p in periods] for s in range(len(self.situations))]

    def held(self, s: int, values: np.ndarray) -> np.ndarray:
        """What each period of a situation holds, at these values of the columns."""
        return np.array([joint.held(values) for joint in self.joints[s]])

    def decision_like(self, other: "Master", values: np.ndarray, periods: np.ndarray) -> np.ndarray:
        """From the solution of a master with one future, in which `periods` stand for this one's.

        Levels are taken over if it has the same ones, and are otherwise 0.
        """
        own, futures = np.zeros(len(self.program.cost)), len(self.situations) // len(self.stages)
        own[self.invested] = values[other.invested]
        allowance, budgets = values[other.allowances], values[other.budgets]
        mean = np.average(budgets, axis=1, weights=other.sharing.weight, keepdims=True)
        budgets = budgets[:, periods] if len(self.sharing.periods) > 1 else mean
        budgets += mean - np.average(budgets, axis=1, weights=self.sharing.weight, keepdims=True)
        scale = other.sharing.budget_step / self.sharing.budget_step
        own[self.allowances] = np.tile(allowance * scale, futures)
        own[self.budgets] = np.tile(budgets * scale, (futures, 1, 1))
        if self.levels[0].ends.shape == other.levels[0].ends.shape:
            for mine, theirs in zip(self.levels, other.levels * futures, strict=True):
                own[mine.ends] = values[theirs.ends]
                own[mine.offsets[mine.offsets >= 0]] = values[theirs.offsets[mine.offsets >= 0]]
        return own[self.decision]

    def _restrict(self, goal: Goal) -> None:
        for asset, columns in zip(self.system.assets, self.choices(), strict=True):
            if (
                isinstance(asset, New)
                and asset.kind == "generator"
                and asset.names[0] in goal.barred
            ):
                self.program.upper[columns] = 0
        if goal.held is not None:
            columns, steps = self.pins(goal.held)
            self.program.lower[columns] = self.program.upper[columns] = steps

    def columns(self, variable: Any, *shape: int) -> np.ndarray:
        return self.program.columns(variable).reshape(shape)

    def joint(self, s: int, p: int) -> Joint:
        given = self.sharing.given(self._steps_of(s), self.budgets[s, p], self.levels[s].ends[p])
        return Joint(*given, self.estimates[s, p], self.sharing.weight[p] / self.unit)

    def _steps_of(self, s: int) -> np.ndarray:
        return self.steps[s % len(self.stages)]

    def choices(self) -> list[np.ndarray | None]:
        """For each asset, the columns that `plan_table` wants; None where nothing is decided."""
        m, program, years = self.program.model, self.program, range(len(self.stages))
        columns = {
            id(asset): program.columns(
                [(m.added if isinstance(asset, New) else m.steps)[y, a] for y in years]
            )
            for a, asset in enumerate(self.system.decisions)
        }
        return [columns.get(id(asset)) for asset in self.system.assets]

    def chosen(self, values: np.ndarray) -> list[np.ndarray]:
        pairs = zip(self.system.assets, self.choices(), strict=True)
        return [
            a.most_steps if isinstance(a, Old) and at is None else values[at] for a, at in pairs
        ]

    def pins(self, chosen: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The columns and values that hold a plan."""
        pairs = [
            (at, steps) for at, steps in zip(self.choices(), chosen, strict=True) if at is not None
        ]
        columns, values = zip(*pairs, strict=True) if pairs else ((), ())
        return np.ravel(columns).astype(int), np.ravel(values)

    def tie_prices(self, duals: np.ndarray) -> np.ndarray:
        """By situation and tie, in the money of the situation's own year."""
        rows = self.program.rows(self.program.model.owed).reshape(len(self.situations), -1)
        return duals[rows].clip(min=0) * self.unit / self.sharing.yearly_step / self.worth[:, None]

    @property
    def emission_tie(self) -> int | None:
        return next((i for i, tie in enumerate(self.system.ties) if tie.name == EMISSIONS), None)
