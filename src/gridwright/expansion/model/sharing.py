"""What ties periods together, as decisions of the master: a budget of each yearly requirement for
each period (Jacobson et al. 2024), and the levels that stores and dams hand on.

Indices: situation `s`, period `p`, tie `i`, carrier `c`, stretch of the series `d`.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.expansion.assets import STEP_H, STEPS_TO_PEAK
from gridwright.expansion.situations import Situation
from gridwright.expansion.system import EMISSIONS, System
from gridwright.solve.program import Program

WIDEST = 20 * STEPS_TO_PEAK  # steps: no period is given, or owes, twenty times its peak demand


class Levels(NamedTuple):
    """Of one situation, in MWh."""

    ends: np.ndarray  # by period and carrier: start, end and headroom
    offsets: np.ndarray  # by stretch and carrier


class Sharing:
    """A budget is for one pass of its period, in steps of `budget_step`; a level in
    `level_step`."""

    def __init__(self, system: System, as_one: bool = False) -> None:
        """With `as_one` the periods share among themselves, and are here one: their mean."""
        self.system, by_period = system, system.hours.groupby("period")
        self.periods: list[pd.DataFrame] = [hours for _, hours in by_period]
        self.numbers: list[int] = list(by_period.groups)
        self.weight = by_period["weight"].first().to_numpy()
        dirtiest = system.case["generators"]["co2_t_per_mwh"].abs().to_numpy().max(initial=1.0)
        self.budget_step = system.peak_mw / STEPS_TO_PEAK * by_period.size().max() * dirtiest
        self.level_step = system.peak_mw / STEPS_TO_PEAK * STEP_H
        self.yearly_step = self.budget_step * self.weight.sum()
        self.as_one, self.carriers = as_one, [] if as_one else system.carriers
        self.order = [self.numbers.index(n) for n in system.order["period"] if self.carriers]
        if as_one:
            self.periods, self.weight = [system.hours], self.weight.sum(keepdims=True)
        self.is_shared = np.bincount(self.order, minlength=len(self.periods)) > 1

    def add_budgets(self, m: Any, situations: list[Situation], total_t: float | None) -> None:
        """Over a year the budgets add up to 0, or to minus the allowance of emissions.

        allowance ≤ the stage's cap, and in each future Σ years × allowance ≤ `total_t`.
        """
        ties, numbers = self.system.ties, range(len(situations))
        self.add_period_budgets(m, numbers)
        m.allowance, m.emission_budget = pyo.Var(numbers), pyo.ConstraintList()
        for s, allowance in m.allowance.items():
            cap = min(situations[s].stage.emission_cap_t / self.yearly_step, WIDEST / 2)
            allowance.bounds = cap if total_t is None else -WIDEST / 2, cap

        def owed(_: Any, s: int, i: int) -> Any:
            return (
                self.mean_budget(m, s, i) + (m.allowance[s] if ties[i].name == EMISSIONS else 0)
                == 0
            )

        m.owed = pyo.Constraint(numbers, range(len(ties)), rule=owed)
        for future in dict.fromkeys(x.future for x in situations) if total_t is not None else ():
            used = (
                x.stage.years * m.allowance[s]
                for s, x in enumerate(situations)
                if x.future == future
            )
            m.emission_budget.add(sum(used) <= total_t / self.yearly_step)

    def add_period_budgets(self, m: Any, numbers: range) -> None:
        index = numbers, range(len(self.periods)), range(len(self.system.ties))
        m.budget = pyo.Var(*index, bounds=(-WIDEST, WIDEST))

    def mean_budget(self, m: Any, s: int, i: int) -> Any:
        shares = (self.weight / self.weight.sum()).tolist()
        return sum(share * m.budget[s, p, i] for p, share in enumerate(shares))

    def add_levels(self, m: Any, situations: list[Situation]) -> None:
        """The series' stretches follow one another round a cycle (Kotzur et al. 2018).

        A period runs from `start` to `end`. A stretch that it stands for runs `offset` higher, so
        the period leaves `headroom` ≥ offset empty. The next stretch begins where that one ends.
        """
        carriers, numbers = self.carriers, range(len(situations))
        index = numbers, range(len(self.periods)), range(len(carriers))
        m.start, m.end, m.headroom = (pyo.Var(*index, bounds=(0, None)) for _ in range(3))
        shifted = [d for d, p in enumerate(self.order) if self.is_shared[p]]
        m.offset = pyo.Var(numbers, shifted, index[2], bounds=(0, None))
        stages = len({x.stage.number for x in situations})
        m.within_size, m.handed_on = pyo.ConstraintList(), pyo.ConstraintList()
        for s in range(len(situations)):
            steps = [m.steps[s % stages, a] for a in range(len(self.system.decisions))]
            for c, carrier in enumerate(carriers):
                size = self.system.most_level(carrier, steps) / self.level_step
                for p in index[1]:
                    m.headroom[s, p, c].setub(None if self.is_shared[p] else 0)
                    for level in (m.start, m.end):
                        m.within_size.add(level[s, p, c] + m.headroom[s, p, c] <= size)
                self._add_chain(m, s, c)

    def _add_chain(self, m: Any, s: int, c: int) -> None:
        carrier, order = self.carriers[c], self.order
        offset = [m.offset[s, d, c] if self.is_shared[p] else 0 for d, p in enumerate(order)]
        for d, p in enumerate(order):
            after, kept = (d + 1) % len(order), carrier.kept_each_hour ** len(self.periods[p])
            left, taken = (
                m.end[s, p, c] + kept * offset[d],
                m.start[s, order[after], c] + offset[after],
            )
            spills = carrier.kind == "generator" and self.is_shared[p]
            m.handed_on.add(taken <= left if spills else taken == left)
            if self.is_shared[p]:
                m.within_size.add(offset[d] <= m.headroom[s, p, c])

    def given(
        self, steps: np.ndarray, budgets: np.ndarray, ends: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The columns that a period holds, and what turns each into the period's own unit."""
        parts = steps, budgets, ends.ravel()
        scales = np.repeat([1.0, self.budget_step, self.level_step], list(map(len, parts)))
        return np.concatenate(parts), scales

    def level_columns(self, program: Program, situations: int) -> list[Levels]:
        """The column of each of a situation's levels; −1 for an offset that is always 0."""
        m, shape = program.model, (situations, len(self.periods), len(self.carriers))
        ends = np.stack(
            [program.columns(v).reshape(shape) for v in (m.start, m.end, m.headroom)], -1
        )
        offsets = np.full((situations, len(self.order), len(self.carriers)), -1)
        shifted = self.is_shared[self.order]
        offsets[:, shifted] = program.columns(m.offset).reshape(offsets[:, shifted].shape)
        return list(map(Levels, ends, offsets))

    def levels(self, columns: Levels, values: np.ndarray) -> Levels:
        steps = np.append(values.clip(min=0), 0.0)
        return Levels(*(steps[own] * self.level_step for own in columns))
