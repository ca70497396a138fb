"""Stress-test a plan: operate it with whole commitments through the case's series, in order.

Each window starts from the state in which the last one ended, and looks ahead. Stores and dams
aim for the levels that they have in the relaxed run over the whole series. A store that is
not linked there aims for half full.
"""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.common.errors import GridwrightError
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.expansion.audit import Conditions, audit_operation
from gridwright.expansion.model.inputs import Inputs
from gridwright.expansion.model.operation import operation_template
from gridwright.expansion.problem import Problem
from gridwright.expansion.settings import StressTest
from gridwright.expansion.situations import Situation
from gridwright.expansion.solve.commit import commit
from gridwright.expansion.system import System
from gridwright.expansion.totals import yearly_totals
from gridwright.expansion.validate import standing_system
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.periods import every_hour
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import relative_gap
from gridwright.solve.template import Instance, Template

GIVE = 1e-5  # MW, around a held state. A range as narrow as its tolerance misleads the solver.
_TOTALS = (
    "unserved_mwh",
    "spilled_mwh",
    "reserve_shortfall_mwh",
    "curtailed_mwh",
    "starts",
    "emissions_t",
)


@dataclass
class State:
    """At the end of a window. Arrays are by unit or carrier, then by hour up to its last."""

    online: np.ndarray  # as far back as minimum times reach
    above_min: np.ndarray  # the last hour
    levels: np.ndarray  # the last two hours


def stress_plan(
    problem: Problem,
    test: StressTest,
    solver: SolverSettings,
    plan: Result,
    series: Result,
    stage: int,
    job: int,
) -> Result:
    """The table `stress` for this job's share of the windows. Jobs count from 1."""
    windows = _Windows(problem, test, solver, plan, series, stage)
    total = len(windows.system.hours)
    firsts = np.arange(0, total, test.hours)
    count = min(test.count or len(firsts), len(firsts))
    firsts = firsts[(2 * np.arange(count) + 1) * len(firsts) // (2 * count)]
    rows, state, reached = [], None, 0
    for first in np.array_split(firsts, test.jobs)[job - 1].tolist():
        if first != reached:  # a lead-in gives the state that the window before would have left
            state = windows.run(max(first - windows.lead_in_h, 0), first, None)[1]
        reached = min(first + test.hours, total)
        row, state = windows.run(first, reached, state)
        rows.append(row)
    return Result({}, {"stress": pd.DataFrame(rows)})


class _Windows:
    def __init__(
        self,
        problem: Problem,
        test: StressTest,
        solver: SolverSettings,
        plan: Result,
        series: Result,
        stage: int,
    ) -> None:
        periods = every_hour(problem.case, problem.periods.summary["series_hours"])
        # What is owed over a year is owed by no single window. Nor is load shed to reach a level.
        rules = problem.requirements
        rules = rules._replace(
            renewable_basis=None,
            limits_emissions=False,
            limits_energy=False,
            linked=True,
            daily=frozenset(),
            level_penalty=rules.lost_load_cost / 2,
        )
        self.system = standing_system(problem, plan, stage, periods, rules)
        self.situation, self.inputs = problem.situations(periods)[stage - 1], Inputs(self.system)
        self.solver = solver.model_copy(
            update={"mip_gap": test.mip_gap, "time_limit_s": test.time_limit_s}
        )
        self.look_ahead_h = min(test.look_ahead_h, test.hours)
        self.lead_in_h = max(self.look_ahead_h, min(test.hours, 24))
        levels = dict(list(series["series_storage"].groupby(["kind", "name"])["level_mwh"]))
        self.steering = np.zeros((len(self.system.carriers), len(self.system.hours)))
        for c, carrier in enumerate(self.system.carriers):
            size = self.system.most_level(carrier, ())
            self.steering[c] = np.minimum(levels.get(carrier[:2], size / 2), size)
        self.templates: dict[int, Template] = {}

    def run(self, first: int, end: int, state: State | None) -> tuple[dict[str, Any], State]:
        """The hours from `first` up to `end`. With a `state`, the hour before is held as it was."""
        began, system, lead = time.perf_counter(), self.system, int(state is not None)
        hours = system.hours.iloc[first - lead : end + self.look_ahead_h]
        part = system.during(
            hours.assign(hour=range(len(hours)), weight=HOURS_PER_YEAR / (end - first))
        )
        if len(hours) not in self.templates:
            self.templates[len(hours)] = operation_template(part, self.inputs, _reports)
        instance = self.templates[len(hours)].fill(self.inputs.values(self.situation, hours.index))
        start = self.steering[:, first - 1] if state is None else state.levels[:, 0]
        ends = np.column_stack([start, self.steering[:, hours.index[-1]], 0 * start])
        try:
            posed = instance if state is None else _from_state(part, instance, state)
            done = commit(part, self.situation, posed, ends.ravel(), self.solver, "stress test")
        except GridwrightError:  # units that must stay on give more than the hours can take
            if state is None:
                raise
            row, after = self.run(first, end, None)
            return row | {"restarted": True}, after
        missed = done.readings[-1] * part.requirements.level_penalty
        _audit(part, self.situation, done.tables, start, done.cost - missed * part.money_unit)

        kept = slice(lead, lead + end - first)
        tables = {
            n: t[t["hour"].between(lead, kept.stop - 1)]
            for n, t in done.tables.items()
            if "hour" in t
        }
        unlinked = replace(part, requirements=part.requirements._replace(linked=False))
        totals = yearly_totals(unlinked, self.situation, tables, pd.Series(), np.empty(0))
        cost = (done.readings[kept].sum() - missed * (kept.stop == len(hours))) * part.money_unit
        gap = relative_gap(done.cost, done.cost - done.open_cost)
        row = {
            "start": system.hours["time"].iloc[first],
            "hours": end - first,
            "operating_cost": cost,
            "operating_cost_bound": cost - gap * abs(cost),
            "gap": gap,
            "status": "time_limit" if done.late and gap > self.solver.mip_gap else "optimal",
            "solve_s": time.perf_counter() - began,
            **{name: totals[name] for name in _TOTALS},
            "restarted": False,
        }
        return row, _state_after(part, instance, done.values, kept, state, start)


def _audit(
    part: System,
    situation: Situation,
    tables: dict[str, pd.DataFrame],
    start: np.ndarray,
    cost: float,
) -> None:
    units, checks, rows = part.case["generators"], Audit(), part.hours.index
    bought = zip(units["fuel"], part.case.zone_of("generators"), strict=True)
    given = Conditions(
        part.hours.reset_index(drop=True),
        part.places.demand(situation, rows).reset_index(drop=True),
        situation.shares.iloc[rows].reset_index(drop=True),
        pd.Series([situation.fuel_price.get(key, 0.0) for key in bought], units.index),
        situation.stage.carbon_tax,
        True,
    )
    levels = pd.DataFrame([c[:2] for c in part.carriers], columns=["kind", "name"]).assign(
        period=1, start_mwh=start
    )
    totals, _ = audit_operation(
        checks, part.case, part.requirements, given, tables | {"levels": levels}
    )
    checks.equal("operating cost", cost, totals["operating_cost"])
    checks.require_passed()


def _reports(m: Any) -> list[Any]:
    """Each hour's cost, then how far the levels are from their aims at the end."""
    missed = sum([*m.level_below.values(), *m.level_above.values()])
    return [*(sum(m.ledger.cost[t]) for t in range(len(m.ledger.cost))), missed]


def _columns(part: System, instance: Instance) -> list[np.ndarray]:
    program = instance.program
    m = program.model
    levels = [level for own in m.levels for level in own]
    return [
        program.columns(v).reshape(-1, len(part.hours)) for v in (m.online, m.above_min, levels)
    ]


def _state_after(
    part: System,
    instance: Instance,
    values: np.ndarray,
    kept: slice,
    before: State | None,
    start: np.ndarray,
) -> State:
    online, above, levels = (values[columns] for columns in _columns(part, instance))
    online = np.hstack([*([before.online] if before else []), online[:, kept].round()])
    reach = max((max(unit.min_up_h, unit.min_down_h) for unit in part.units), default=0)
    levels = np.column_stack([start, levels])[:, kept.stop - 1 : kept.stop + 1]
    return State(online[:, -reach - 1 :], above[:, kept.stop - 1], levels)


def _from_state(part: System, instance: Instance, state: State) -> Instance:
    """Hold the first hour, and count earlier starts and stops towards the minimum times."""
    program = instance.program
    lower, upper, row_upper = program.lower.copy(), program.upper.copy(), program.row_upper.copy()
    then = state.online[:, -1], state.above_min, state.levels[:, 1]
    for columns, values, give in zip(_columns(part, instance), then, (0, GIVE, GIVE), strict=True):
        lower[columns[:, 0]] = np.maximum(values - give, 0)
        upper[columns[:, 0]] = np.maximum(values, 0) + give
    change, m = np.diff(state.online)[:, ::-1], program.model  # from the held hour backwards
    for rows, sign, hours in ((m.min_up, 1, "min_up_h"), (m.min_down, -1, "min_down_h")):
        for (g, t), row in rows.items():
            if (back := getattr(part.units[g], hours) - t) > 0:
                row_upper[program.rows([row])] -= (sign * change[g, :back]).clip(min=0).sum()
    return replace(
        instance, program=replace(program, lower=lower, upper=upper, row_upper=row_upper)
    )
