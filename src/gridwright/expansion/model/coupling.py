"""What couples periods, as decisions of the master: a budget of each annual limit for each period
(Jacobson et al. 2024), and the levels that periods hand on.

Indices: operating year `s`, period `p`, limit `i`, state `c`, stretch of the series `d`.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.expansion.problem.assets import STEP_H, STEPS_TO_PEAK
from gridwright.expansion.problem.system import System
from gridwright.operation.ledger import limit
from gridwright.operation.sizes import in_steps
from gridwright.operation.year import OperatingYear
from gridwright.solve.lp.program import Program

WIDEST = 20 * STEPS_TO_PEAK  # steps: no period is given, or owes, twenty times its peak demand


class Levels(NamedTuple):
    """Of one year, in MWh."""

    ends: np.ndarray  # by period and state: start, end and headroom
    offsets: np.ndarray  # by stretch and state


class Coupling:
    """A budget is for one pass of its period, in `budget_step`s; a level is in `level_step`."""

    def __init__(self, system: System, as_one: bool = False) -> None:
        """With `as_one` the periods share among themselves, and are here one: their mean."""
        self.system, by_period = system, system.hours.groupby("period")
        self.numbers: list[int] = list(by_period.groups)
        self.weight = by_period["weight"].mean().to_numpy()
        self.lengths = by_period.size().to_numpy()
        dirtiest = system.case["generators"]["co2_t_per_mwh"].abs().to_numpy().max(initial=1.0)
        step_mw = system.setup.peak_mw / STEPS_TO_PEAK
        self.budget_step = step_mw * self.lengths.max() * dirtiest
        self.level_step = step_mw * STEP_H
        self.yearly_step = self.budget_step * self.weight.sum()
        self.states = [] if as_one else system.states
        self.order = [self.numbers.index(n) for n in system.order["period"] if self.states]
        if as_one:
            self.weight = self.weight.sum(keepdims=True)
        self.periods = range(len(self.weight))
        self.is_shared = np.bincount(self.order, minlength=len(self.periods)) > 1

    def add_allowances(self, m: Any, years: list[OperatingYear]) -> None:
        """A year's budgets add up to its allowance ≤ the limit. In each scenario,
        Σ years × allowance ≤ the limit over all years."""
        limits, index = self.system.limits, (range(len(years)), range(len(self.system.limits)))
        self.add_budgets(m, len(years))
        m.allowance, m.in_all = pyo.Var(*index), pyo.ConstraintList()
        for (s, i), allowance in m.allowance.items():
            most = min(limits[i].most[years[s].stage.number - 1] / self.yearly_step, WIDEST / 2)
            allowance.bounds = most if limits[i].most_in_all is None else -WIDEST / 2, most
        m.shared_out = pyo.Constraint(
            *index, rule=lambda _, s, i: m.allowance[s, i] - self.mean_budget(m, s, i) == 0
        )
        at = {(year.scenario, year.node): s for s, year in enumerate(years)}
        last = max(year.stage.number for year in years)
        for i, annual in enumerate(limits):
            for end in years if annual.most_in_all is not None else ():
                if end.stage.number == last:
                    used = (
                        x.stage.years * m.allowance[at[end.scenario, x], i] for x in end.node.path
                    )
                    m.in_all.add(sum(used) <= (annual.most_in_all or 0.0) / self.yearly_step)

    def add_budgets(self, m: Any, years: int) -> None:
        index = range(years), self.periods, range(len(self.system.limits))
        m.budget = pyo.Var(*index, bounds=(-WIDEST, WIDEST))

    def mean_budget(self, m: Any, s: int, i: int) -> Any:
        shares = (self.weight / self.weight.sum()).tolist()
        return sum(share * m.budget[s, p, i] for p, share in enumerate(shares))

    def add_levels(self, m: Any, steps_by_year: list[list[Any]]) -> None:
        """The series' stretches follow one another round a cycle (Kotzur et al. 2018).

        A period runs from `start` to `end`. A stretch that it stands for runs `offset` higher, so
        the period leaves `headroom` ≥ offset empty. The next stretch begins where that one ends.
        """
        index = range(len(steps_by_year)), self.periods, range(len(self.states))
        m.end, m.headroom = (pyo.Var(*index, bounds=(0, None)) for _ in range(2))
        if is_cycle := sorted(self.order) == list(self.periods):
            before = dict(zip(self.order, np.roll(self.order, 1).tolist(), strict=True))
            m.start = {(s, p, c): m.end[s, before[p], c] for s, p, c in m.end}
        else:
            m.start = pyo.Var(*index, bounds=(0, None))
        shifted = [d for d, p in enumerate(self.order) if self.is_shared[p]]
        m.offset = pyo.Var(index[0], shifted, index[2], bounds=(0, None))
        m.within_size, m.handed_on = pyo.ConstraintList(), pyo.ConstraintList()
        for s, steps in enumerate(steps_by_year if self.states else ()):
            for c, size_mwh in enumerate(self.system.sizes_mwh(steps)):
                size = size_mwh / self.level_step
                for p in self.periods:
                    m.headroom[s, p, c].setub(None if self.is_shared[p] else 0)
                    room = size - m.headroom[s, p, c] if self.is_shared[p] else size
                    for level in [m.end] if is_cycle else [m.start, m.end]:
                        limit(m.within_size, level[s, p, c], room)
                if not is_cycle:
                    self._add_chain(m, s, c)

    def add_reach(self, m: Any, s: int, year: OperatingYear, steps: list[Any]) -> None:
        """− most lost ≤ end − retention × start ≤ most gained. Operation implies these rows, but
        cuts would teach them one at a time, each at the price of a wasted round."""
        periods = self.system.hours["period"]
        for c, state in enumerate(self.states):
            for most_mw, sign in ((state.most_in_mw, 1), (state.most_out_mw, -1)):
                if most_mw is None or not np.isfinite(list(most_mw.values())).all():
                    continue
                hours, most = self.lengths, in_steps(most_mw, steps) / self.level_step
                if state.spills:
                    inflow = year.during(self.system.hours).availability([state.name])[:, 0]
                    hours = pd.Series(inflow, periods.index).groupby(periods).sum().to_numpy()
                for p in self.periods if len(self.periods) > 1 else ():
                    kept = state.retention ** int(self.lengths[p]) * m.start[s, p, c]
                    m.within_size.add(sign * (m.end[s, p, c] - kept) <= float(hours[p]) * most)

    def _add_chain(self, m: Any, s: int, c: int) -> None:
        state, order = self.states[c], self.order
        offset = [m.offset[s, d, c] if self.is_shared[p] else 0 for d, p in enumerate(order)]
        for d, p in enumerate(order):
            after = (d + 1) % len(order)
            left = m.end[s, p, c] + state.retention ** int(self.lengths[p]) * offset[d]
            taken = m.start[s, order[after], c] + offset[after]
            m.handed_on.add(taken <= left if state.spills and self.is_shared[p] else taken == left)
            if self.is_shared[p]:
                m.within_size.add(offset[d] <= m.headroom[s, p, c])

    def held(self, steps: Any, budgets: Any, ends: Any) -> tuple[np.ndarray, np.ndarray]:
        """The columns that a period holds, and what turns each into the period's own unit."""
        parts = steps, budgets, ends.ravel()
        scales = np.repeat([1.0, self.budget_step, self.level_step], list(map(len, parts)))
        return np.concatenate(parts), scales

    def level_columns(self, program: Program, years: int) -> list[Levels]:
        """The column of each of a year's levels; −1 for an offset that is always 0."""
        m, shape = program.model, (years, len(self.periods), len(self.states))
        ends = [program.columns(v.values()).reshape(shape) for v in (m.start, m.end, m.headroom)]
        offsets = np.full((years, len(self.order), shape[2]), -1)
        shifted = self.is_shared[self.order]
        offsets[:, shifted] = program.columns(m.offset).reshape(offsets[:, shifted].shape)
        return list(map(Levels, np.stack(ends, -1), offsets))

    def tidy(self, columns: Levels, values: np.ndarray, steps: np.ndarray) -> None:
        """Make a year's levels in `values` keep their sizes exactly. A solver's tolerance
        is in steps, which in a continent's system is much of a small dam."""
        ends = values[columns.ends]
        room = np.array(self.system.sizes_mwh(steps.tolist())) / self.level_step - ends[..., 2]
        ends[..., :2] = np.minimum(ends[..., :2], room[..., None]).clip(min=0)
        values[columns.ends] = ends

    def levels(self, columns: Levels, values: np.ndarray) -> Levels:
        steps = np.append(values.clip(min=0), 0.0)
        return Levels(*(steps[at] * self.level_step for at in columns))
