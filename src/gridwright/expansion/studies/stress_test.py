"""Stress-test a plan: operate it with integer unit commitment through the case's series, in order.

Each window starts from the state in which the last one ended, and looks ahead. Levels aim for what
they are in the relaxed run over the full year. A store that is not linked there aims for half full.
"""

import time
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.tables.constraints import HOUR
from gridwright.case.units import with_ramping_units_apart
from gridwright.checks.books import Conditions
from gridwright.checks.operation import audit_operation
from gridwright.common.errors import GridwrightError
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.common.words import listed
from gridwright.expansion.evaluation.commitment.commit import commit, status_of
from gridwright.expansion.evaluation.limits import operated_rows, paid_for
from gridwright.expansion.evaluation.targets import by_state
from gridwright.expansion.evaluation.totals import yearly_totals
from gridwright.expansion.model.subproblem import Readings, Subproblems
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import with_plan
from gridwright.expansion.problem.system import System, system_of
from gridwright.expansion.summary import FullYear, Plan
from gridwright.operation.components.thermal import Thermal
from gridwright.operation.ledger import COST, EMISSIONS, LEVEL_MISSED
from gridwright.operation.year import OperatingYear
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.periods import every_hour
from gridwright.solve.lp.template import Instance
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import money_gap

GIVE = 1e-5  # MW, around a held state. A range as narrow as its tolerance misleads the solver.
_TOTALS = "unserved_mwh spilled_mwh reserve_shortfall_mwh curtailed_mwh starts emissions_t"


class Ending(NamedTuple):
    """Of a window. Arrays are by unit or state, then by hour up to its last."""

    online: np.ndarray  # as far back as minimum times reach
    above_min: np.ndarray  # the last hour
    levels: np.ndarray  # the last two hours


def stress_plan(
    problem: Problem, solver: SolverSettings, plan: Plan, full_year: FullYear, job: int
) -> Result:
    """The table `stress` for this job's share of the windows. Jobs count from 1."""
    windows = _Windows(problem, solver, plan, full_year)
    test, total = windows.test, len(windows.system.hours)
    firsts = np.arange(0, total, test.hours)
    count = min(test.count or len(firsts), len(firsts))
    firsts = firsts[(2 * np.arange(count) + 1) * len(firsts) // (2 * count)]
    rows, ending, reached = [], None, 0
    for first in np.array_split(firsts, test.jobs)[job - 1].tolist():
        if first != reached:  # a lead-in gives the state that the window before would have left
            ending = windows.run(max(first - windows.lead_in_h, 0), first, None)[1]
        reached = min(first + test.hours, total)
        row, ending = windows.run(first, reached, ending)
        rows.append(row)
    return Result({}, {"stress": pd.DataFrame(rows)})


class _Windows:
    def __init__(
        self, problem: Problem, solver: SolverSettings, plan: Plan, full_year: FullYear
    ) -> None:
        assert problem.settings.stress_test
        self.test, stage = problem.settings.stress_test, problem.settings.stressed[1]
        rules = problem.requirements
        periods = every_hour(problem.case, problem.periods.summary["series_hours"])
        # No annual limit holds for a single window. Nor is load shed to reach a level.
        rules = replace(
            rules, linked=True, daily=frozenset(), level_penalty=rules.lost_load_cost / 2
        )
        standing = with_ramping_units_apart(with_plan(problem.case, plan["plan"], stage))
        hourly = problem.hourly_limits(standing, plan["plan"], stage)
        self.system = system = system_of(
            standing, periods, rules, [], "binary", hourly_limits=hourly
        )
        self.problem = problem
        self.year = replace(problem.in_series_scenario(), periods=periods).year(stage)
        self.subproblems = Subproblems(self.year, (COST, EMISSIONS, LEVEL_MISSED))
        self.solver = solver.model_copy(
            update=self.test.model_dump(include={"mip_gap", "time_limit_s"})
        )
        self.look_ahead_h = min(self.test.look_ahead_h, self.test.hours)
        self.lead_in_h = max(self.look_ahead_h, min(self.test.hours, 24))
        levels = dict(list(full_year["series_storage"].groupby(["kind", "name"])["level_mwh"]))
        self.steering = np.zeros((len(system.states), len(system.hours)))
        for c, (state, size) in enumerate(zip(system.states, system.sizes_mwh(), strict=True)):
            self.steering[c] = np.minimum(levels.get(state.key, size / 2), size)

    def run(self, first: int, end: int, before: Ending | None) -> tuple[dict[str, Any], Ending]:
        """The hours from `first` up to `end`. With `before`, the hour before is held as it was."""
        began, year, lead = time.perf_counter(), self.year, int(before is not None)
        hours = self.system.hours.iloc[first - lead : end + self.look_ahead_h]
        weight = HOURS_PER_YEAR / (end - first)
        part = self.system.during(hours.assign(hour=range(len(hours)), weight=weight))
        instance = self.subproblems.instance(part, year)
        start = self.steering[:, first - 1] if before is None else before.levels[:, 0]
        ends = np.column_stack([start, self.steering[:, hours.index[-1]], 0 * start]).ravel()
        try:
            posed = instance if before is None else _following(part, instance, before)
            done = commit(part, year, posed, ends, self.solver, self.test.max_nodes, "stress test")
        except GridwrightError:  # units that must stay on give more than the hours can take
            if before is None:
                raise
            row, after = self.run(first, end, None)
            return row | {"restarted": True}, after
        readings = self.subproblems.readings(part, done.readings)
        hourly, kept = readings.hourly, slice(lead, lead + end - first)
        costs = weight * (hourly[COST] - hourly[LEVEL_MISSED] * part.requirements.level_penalty)
        paid = paid_for(self._constraints(part, readings, slice(None)), HOUR)
        _audit(part, year.during(hours), done.tables, start, costs.sum() - paid)
        tables = {
            n: t[t["hour"].between(lead, kept.stop - 1)]
            for n, t in done.tables.items()
            if "hour" in t
        }
        totals = yearly_totals(part, year, tables, weight * hourly[EMISSIONS][kept].sum())
        cost, gap = costs[kept].sum(), money_gap(done.cost, done.cost - done.open_cost)
        row = {
            "start": self.system.hours["time"].iloc[first],
            "hours": end - first,
            "operating_cost": cost,
            "operating_cost_bound": cost - gap * abs(cost),
            "gap": gap,
            "status": status_of([done], gap > self.solver.mip_gap),
            "solve_s": time.perf_counter() - began,
            **{name: totals[name] for name in _TOTALS.split()},
            "restarted": False,
        }
        if limits := self._constraints(part, readings, kept):
            row["missed_constraints"] = listed(
                f"'{x['constraint']}'" for x in limits if x["missed"]
            )
        online, above, levels = (done.values[columns] for columns in _columns(part, instance))
        online = np.hstack([*([before.online] if before else []), online[:, kept].round()])
        reach = max(
            (max(x.min_up_h, x.min_down_h) for x in part.component(Thermal).units), default=0
        )
        levels = np.column_stack([start, levels])[:, kept.stop - 1 : kept.stop + 1]
        return row, Ending(online[:, -reach - 1 :], above[:, kept.stop - 1], levels)

    def _constraints(self, part: System, readings: Readings, hours: slice) -> list[dict[str, Any]]:
        some, read = (
            part.during(part.hours[hours]),
            readings._replace(excess=readings.excess[:, hours]),
        )
        return operated_rows(self.problem, some, self.year.stage.number, readings.use, [read])


def _audit(part: System, year: OperatingYear, tables: dict, start: np.ndarray, cost: float) -> None:
    units, places, checks = part.setup.generators, part.setup.places, Audit()
    bought = zip(units["fuel"], units["zone"], strict=True)
    given = Conditions(
        part.hours.reset_index(drop=True),
        pd.DataFrame(places.demand_mw(year), columns=places.names),
        year.shares.iloc[year.rows].reset_index(drop=True),
        year.profiles.iloc[year.rows].reset_index(drop=True),
        pd.Series([year.fuel_price.get(key, 0.0) for key in bought], units.index),
        year.stage.carbon_tax,
        True,
        year.stage.year,
        year.drawn,
    )
    tables = tables | {"levels": by_state(part.states, {"period": [1]}, start_mwh=start)}
    books = audit_operation(checks, part.case, part.requirements, given, tables)
    checks.equal("operating cost", cost, books.totals["operating_cost"])
    checks.require_passed()


def _columns(part: System, instance: Instance) -> list[np.ndarray]:
    m = instance.program.model
    levels = [level for state in part.states for level in m.ledger.levels[state.key]]
    variables = m.thermal.online, m.thermal.above_min, levels
    return [instance.program.columns(v).reshape(-1, len(part.hours)) for v in variables]


def _following(part: System, instance: Instance, before: Ending) -> Instance:
    """Hold the first hour, and count earlier starts and stops towards the minimum times."""
    program, units = instance.program, part.component(Thermal).units
    lower, upper, row_upper = program.lower.copy(), program.upper.copy(), program.row_upper.copy()
    then = before.online[:, -1], before.above_min, before.levels[:, 1]
    for columns, values, give in zip(_columns(part, instance), then, (0, GIVE, GIVE), strict=True):
        lower[columns[:, 0]] = np.maximum(values - give, 0)
        upper[columns[:, 0]] = np.maximum(values, 0) + give
    change, b = (
        np.diff(before.online)[:, ::-1],
        program.model.thermal,
    )  # from the held hour backwards
    for rows, sign, hours in ((b.min_up, 1, "min_up_h"), (b.min_down, -1, "min_down_h")):
        for (g, t), row in rows.items():
            if (back := getattr(units[g], hours) - t) > 0:
                row_upper[program.rows([row])] -= (sign * change[g, :back]).clip(min=0).sum()
    return replace(
        instance, program=replace(program, lower=lower, upper=upper, row_upper=row_upper)
    )
