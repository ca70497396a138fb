"""A whole expansion study in one process. The workflow runs the same steps as separate jobs."""

from gridwright.case.case import Case
from gridwright.expansion.collect import collect
from gridwright.expansion.plan import make_plan, start_from
from gridwright.expansion.problem import problem_of
from gridwright.expansion.refine import refine_periods
from gridwright.expansion.repair import repair
from gridwright.expansion.runs import Run, validate_plan
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.stress import stress_plan
from gridwright.expansion.whole_series import run_whole_series
from gridwright.results.result import Result, unpacked
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings


def run(case: Case, settings: ExpansionSettings, solver: SolverSettings) -> Result:
    refined = unpacked(refine_periods(case, settings, solver)) if settings.refines else {}
    periods = refined.get("periods") or select_periods(case, settings.periods)
    problem = problem_of(case, periods, settings)
    runs: dict[str, Run] = {}
    for name in settings.solved_formulations:
        start = (
            start_from(runs["convex"].plan, runs["convex"].validations)
            if name == "binary"
            else None
        )
        plan = refined.get(f"{name} plan") or make_plan(
            problem, settings.solver_for(name, solver), name, start=start, asked=settings
        )
        runs[name] = validate_plan(problem, settings.validation, solver, plan)
        for y in settings.series_stages if name in settings.formulations else ():
            runs[name].series.append(
                refined.get(f"{name} series {y}")
                or run_whole_series(problem, settings.series_run, solver, plan, y)
            )
    repaired = repair(problem, settings, solver, runs["convex"]) if settings.repairs else Result()
    stresses = []
    if test := settings.stress_test:
        name, y = settings.stressed
        plan, series = runs[name].plan, runs[name].series
        steering = (
            series[y - 1]
            if series
            else run_whole_series(problem, settings.series_run, solver, plan, y)
        )
        stresses = [
            stress_plan(problem, test, solver, plan, steering, y, job)
            for job in settings.stress_jobs
        ]
    return collect(problem, settings, runs, repaired, stresses, refined.get("rounds"))
