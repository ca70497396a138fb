"""An expansion study in one process. The workflow runs the same steps as separate jobs."""

from gridwright.case.case import Case
from gridwright.expansion.evaluation.full_year import run_full_year
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.planning.repair import repair
from gridwright.expansion.problem.problem import problem_of
from gridwright.expansion.results.collect import collect
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.studies.plan import make_plan, refine_periods
from gridwright.expansion.studies.stress_test import stress_plan
from gridwright.results.result import Result, unpacked
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings


def run(case: Case, settings: ExpansionSettings, solver: SolverSettings) -> Result:
    refined = unpacked(refine_periods(case, settings, solver)) if settings.refines else {}
    problem = problem_of(
        case, refined.get("periods") or select_periods(case, settings.periods), settings
    )
    runs: dict[str, Run] = {}
    for name in settings.solved_formulations:
        convex = runs["convex"] if name == "binary" else None
        plan = refined.get(f"{name} plan") or make_plan(problem, solver, name, convex)
        runs[name] = Run(problem, plan).validated(solver)
        runs[name].full_years = [
            refined.get(f"{name} series {y}") or run_full_year(problem, solver, plan, y)
            for y in (settings.series_stages if name in settings.formulations else ())
        ]
    repaired, stresses = repair(runs["convex"], solver) if settings.repairs else Result(), []
    if settings.stress_test:
        tested, y = runs[settings.stressed[0]], settings.stressed[1]
        steering = (
            tested.full_years[y - 1]
            if tested.full_years
            else run_full_year(problem, solver, tested.plan, y, keeps_hours=False)
        )
        stresses = [
            stress_plan(problem, solver, tested.plan, steering, job) for job in settings.stress_jobs
        ]
    return collect(problem, runs, repaired, stresses, refined.get("rounds"))
