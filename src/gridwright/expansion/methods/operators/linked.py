"""Representative periods that hand on stored energy, as one LP for each operating year.

Their levels follow every stretch of the series. In the master that would be thousands of columns
for each year, and would keep fuel draws from sharing their LPs.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from gridwright.expansion.methods.operators.by_period import Operator, Solved
from gridwright.expansion.methods.solution import Operated
from gridwright.expansion.model.coupling import Coupling
from gridwright.operation.year import OperatingYear
from gridwright.solve.lp.program import compile_model
from gridwright.solve.lp.stack import Joint, holding, stack
from gridwright.solve.lp.template import Instance


class LinkedOperator(Operator):
    """To the master there is one period: a mean pass of them all."""

    def __init__(self, *arguments: Any) -> None:
        """The head has what the periods share. It holds the `steps`, and each budget's `mean`."""
        super().__init__(*arguments)
        self.passes, self.sizes = self.weight.sum(keepdims=True), [sum(self.sizes)]
        self._coupling = coupling = Coupling(self.system)
        m, limits = pyo.ConcreteModel(), range(len(self.system.limits))
        m.steps, m.mean = pyo.Var(range(self.system.held_steps)), pyo.Var(limits)
        coupling.add_budgets(m, 1)
        m.shared_out = pyo.Constraint(
            limits, rule=lambda _, i: coupling.mean_budget(m, 0, i) == m.mean[i]
        )
        coupling.add_levels(m, [list(m.steps.values())])
        m.estimate = pyo.Var(coupling.periods)
        m.objective = pyo.Objective(expr=sum(m.estimate.values()))
        self._head = compile_model(m)
        self._levels = coupling.level_columns(self._head, 1)[0]

    def solve(
        self,
        s: int,
        held: np.ndarray,
        tolerance: float,
        penalties: np.ndarray | None,
        drawn: dict | None = None,
    ) -> Solved:
        # Another scenario's basis is no help here: from it, a solve takes thrice the time.
        warm = self._warm_year(s, drawn)
        answer = warm.lps[0].solve(held[0], f"stage {warm.year.stage.number}")
        shared, rest = np.split(answer.readings, [len(self._head.cost)])
        by_period = rest.reshape(len(self.periods), -1)
        readings = list(map(self.subproblems.readings, self.periods, by_period[:, 1:]))
        cost, prices = answer.cost * self.passes[0], -answer.slopes[self.system.held_steps :]
        operated = Operated.of(cost, by_period[:, 0], readings, self.weight, *prices)
        operated.levels = self._coupling.levels(self._levels, shared)
        shares = (self.weight / self.weight.sum()).astype(np.float32)
        of_probes = answer.prices / np.repeat(shares, len(answer.prices) // len(shares))
        return Solved(operated, np.array([answer.bound]), answer.slopes[None], [of_probes])

    def _makers(self, year: OperatingYear) -> list[Callable[[], Instance]]:
        return [partial(self._instance, year)]

    def _instance(self, year: OperatingYear) -> Instance:
        """It reports the head's columns, then each period's cost and readings."""
        head, coupling, shares = self._head, self._coupling, self.weight / self.weight.sum()
        m = head.model
        steps, estimates = head.columns(m.steps), head.columns(m.estimate)
        budgets, parts = head.columns(m.budget).reshape(len(shares), -1), []
        for p, part in enumerate(self.periods):
            joint = Joint(
                *coupling.held(steps, budgets[p], self._levels.ends[p]), estimates[p], shares[p]
            )
            parts.append((self.subproblems.instance(part, year), joint))
        stacked, spans = stack(head, parts)
        stacked.lower[estimates] = stacked.upper[estimates] = 0
        every = sparse.eye_array(len(stacked.cost) + 1, format="csr")
        reports = [every[: len(head.cost)]]
        for (instance, joint), span in zip(parts, spans, strict=True):
            held = sparse.diags_array(joint.scales) @ every[joint.columns]
            reports.append(sparse.csr_array(instance.program.cost[None]) @ every[span])
            reports.append(instance.reports @ sparse.vstack([every[span], held, every[[-1]]]))
        given = coupling.held(steps, head.columns(m.mean), np.empty(0, int))
        whole = holding(stacked, *given, sparse.vstack(reports, format="csr"))
        whole.probes = np.concatenate(
            [span.start + part.probes for (part, _), span in zip(parts, spans, strict=True)]
        )
        return whole
