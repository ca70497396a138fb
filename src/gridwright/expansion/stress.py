"""Stress-test a plan: operate it with whole commitments through the rest of the case's series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import hours
from gridwright.expansion.audit import audit_operation
from gridwright.expansion.planned_case import with_plan
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.solve.commit import operate
from gridwright.expansion.stages import stages_of
from gridwright.expansion.system import system_of
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.periods import select_periods
from gridwright.scenarios.settings import Period
from gridwright.solve.settings import SolverSettings


def stress_plan(
    case: Case, settings: ExpansionSettings, solver: SolverSettings, plan: Result, job: int
) -> Result:
    """The table `stress` for this job's share of the windows. Jobs count from 1."""
    test, (_, number) = settings.stress_test, settings.stressed
    assert test is not None
    # A renewable share is owed over a year, so no single window is held to it.
    rules = settings.requirements._replace(has_share=False)
    solver = solver.model_copy(update={"mip_gap": test.mip_gap, "time_limit_s": test.time_limit_s})
    built = with_plan(case, plan["plan"], number)
    stage = stages_of(settings, case.zones)[number - 1]
    time = hours(case)
    firsts = np.arange(0, len(time), test.hours)
    count = min(test.count or len(firsts), len(firsts))
    firsts = firsts[(2 * np.arange(count) + 1) * len(firsts) // (2 * count)]

    rows = []
    for first in firsts[job - 1 :: test.jobs].tolist():
        start = first if isinstance(time, pd.DatetimeIndex) else int(time[first])
        length = min(test.hours, len(time) - first)
        window = select_periods(built, [Period(start=start, hours=length)])
        result = operate(system_of(built, window, rules, "binary"), stage, solver)
        audit = Audit()
        grown = replace(
            window, tables=window.tables | {"demand": window["demand"] * stage.demand_factor}
        )
        audit_operation(audit, built, rules, 0.0, grown, result.tables, result.summary)
        audit.require_passed()
        rows.append({"start": time[first], "hours": length} | result.summary)
    return Result({}, {"stress": pd.DataFrame(rows)})
