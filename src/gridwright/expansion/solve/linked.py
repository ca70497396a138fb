"""Picked periods that hand on stored energy, as one LP for each situation.

Their levels follow every stretch of the series. In the master that would be thousands of columns
for each situation, and would keep fuel draws from sharing their LPs.
"""

from functools import cached_property, partial

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from gridwright.expansion.model.sharing import Sharing
from gridwright.expansion.situations import Situation
from gridwright.expansion.solve.found import Operated
from gridwright.expansion.solve.operator import Operator, Solved
from gridwright.expansion.system import EMISSIONS, System
from gridwright.solve.program import Program, compile_model
from gridwright.solve.stack import Joint, holding, stack
from gridwright.solve.template import Instance


def links_picked_periods(system: System) -> bool:
    return bool(Sharing(system).is_shared.any())


class LinkedOperator(Operator):
    """To the master there is one period: a mean pass of them all."""

    def solve(
        self,
        s: int,
        held: np.ndarray,
        tolerance: float,
        penalty: float | None,
        drawn: dict | None = None,
    ) -> Solved:
        year, ties = self._year(s, drawn), [tie.name for tie in self.system.ties]
        # Another future's basis is no help here: from it, a solve takes thrice the time.
        answer = year.subproblems[0].solve(held[0], f"stage {year.situation.stage.number}")
        shared, rest = np.split(answer.readings, [len(self._head.cost)])
        by_period = rest.reshape(len(self.periods), -1)
        readings = [
            self.pieces.readings(own[1:], part.hours)
            for own, part in zip(by_period, self.periods, strict=True)
        ]
        prices = dict(zip(ties, answer.slopes[len(self.system.decisions) :], strict=True))
        operated = Operated.of(
            answer.cost * self.passes[0],
            by_period[:, 0],
            readings,
            self.weight,
            prices.get(EMISSIONS, 0.0),
        )
        operated.levels = self._sharing.levels(self._levels, shared)
        return Solved(operated, np.array([answer.bound]), answer.slopes[None])

    @property
    def passes(self) -> np.ndarray:
        return self.weight.sum(keepdims=True)

    def _makers(self, situation: Situation) -> list:
        size = sum(sum(blank.matrix.shape) for blank in self.blanks)
        return [(partial(self._instance, situation), size)]

    @cached_property
    def _sharing(self) -> Sharing:
        return Sharing(self.system)

    @cached_property
    def _head(self) -> Program:
        """What the periods share. It is given the `steps`, and the `mean` of each budget."""
        m, sharing, ties = pyo.ConcreteModel(), self._sharing, range(len(self.system.ties))
        m.steps, m.mean = pyo.Var([0], range(len(self.system.decisions))), pyo.Var(ties)
        sharing.add_period_budgets(m, range(1))
        m.owed = pyo.Constraint(ties, rule=lambda _, i: sharing.mean_budget(m, 0, i) == m.mean[i])
        sharing.add_levels(m, self.situations[:1])
        m.estimate = pyo.Var(range(len(self.periods)))
        m.objective = pyo.Objective(expr=sum(m.estimate.values()))
        program = compile_model(m)
        self._levels = sharing.level_columns(program, 1)[0]
        return program

    def _instance(self, situation: Situation) -> Instance:
        """It reports the head's columns, then each period's cost and readings."""
        with self._lock:
            head, sharing = self._head, self._sharing
        m, shares = head.model, self.weight / self.weight.sum()
        steps, budgets = head.columns(m.steps), head.columns(m.budget).reshape(len(shares), -1)
        parts = [
            (
                self.pieces.instance(part, situation),
                Joint(*sharing.given(steps, budgets[p], self._levels.ends[p]), estimate, shares[p]),
            )
            for p, (part, estimate) in enumerate(
                zip(self.periods, head.columns(m.estimate), strict=True)
            )
        ]
        whole, spans = stack(head, parts)
        whole.lower[head.columns(m.estimate)] = whole.upper[head.columns(m.estimate)] = 0
        every = sparse.eye_array(len(whole.cost) + 1, format="csr")
        reports = [every[: len(head.cost)]]
        for (instance, joint), span in zip(parts, spans, strict=True):
            held = sparse.diags_array(joint.scales) @ every[joint.columns]
            reports.append(sparse.csr_array(instance.program.cost[None]) @ every[span])
            reports.append(instance.reports @ sparse.vstack([every[span], held, every[[-1]]]))
        given = sharing.given(steps, head.columns(m.mean), np.empty(0, int))
        return holding(whole, *given, sparse.vstack(reports, format="csr"))
