"""A whole expansion study in one process. The workflow runs the same steps as separate jobs."""

from gridwright.case.case import Case
from gridwright.expansion.collect import collect
from gridwright.expansion.plan import make_plan, start_from
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.stress import stress_plan
from gridwright.expansion.validate import validate_stage
from gridwright.results.result import Result
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings


def run(case: Case, settings: ExpansionSettings, solver: SolverSettings) -> Result:
    periods = select_periods(case, settings.periods)
    plans: dict[str, Result] = {}
    validations: dict[str, list[Result]] = {}
    for name in settings.solved_formulations:
        start = start_from(plans["convex"], validations["convex"]) if name == "binary" else None
        plans[name] = make_plan(case, periods, settings, solver, name, start=start)
        validations[name] = [
            validate_stage(case, periods, settings, solver, plans[name], stage)
            for stage in settings.stage_numbers
        ]
    stressed = settings.stressed[0]
    stresses = [
        stress_plan(case, settings, solver, plans[stressed], n) for n in settings.stress_jobs
    ]
    return collect(case, periods, settings, plans, validations, stresses)
