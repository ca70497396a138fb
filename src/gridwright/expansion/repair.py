"""Mend a convex plan that whole commitments make much dearer than its bound."""

import logging

import numpy as np

from gridwright.expansion.assets import New, with_twins_merged
from gridwright.expansion.plan import make_plan, start_from
from gridwright.expansion.problem import Problem
from gridwright.expansion.runs import Run, validate_plan, validated
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.standard import add_adequacy
from gridwright.expansion.whole_series import run_whole_series
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import relative_gap

log = logging.getLogger(__name__)

REPAIR_ABOVE = 0.05  # certified gap
SMALL = 5000  # hours of a unit over all stages, up to which whole commitments can be planned with
MOST_SWAPS, BINARY_S = 3, 120.0


def repair(
    problem: Problem, settings: ExpansionSettings, solver: SolverSettings, convex: Run
) -> Result:
    """A cheaper run, packed, if one is needed and found. The summary has any better
    `lower_bound`."""
    bound, best = convex.plan.summary["lower_bound"], convex
    if (
        bound is None
        or not problem.has_decisions
        or relative_gap(validated(problem, convex).objective, bound) <= REPAIR_ABOVE
    ):
        return Result()

    problem = problem.as_firm_as(convex.plan)

    def better(plan: Result) -> Run:
        run = validate_plan(problem, settings.validation, solver, plan)
        if validated(problem, run).objective >= validated(problem, best).objective * (1 - 1e-9):
            return best
        if asked := settings.sampling:
            add_adequacy(problem, plan, asked)
            plan.tables["adequacy_rounds"] = convex.plan["adequacy_rounds"]
            allowed = np.maximum(
                convex.plan["adequacy"]["lolh"],
                np.inf if asked.max_lolh is None else asked.max_lolh,
            )
            if (plan["adequacy"]["lolh"] > allowed).any():
                return best
        return run

    system = problem.system("binary")
    if len(system.units) * len(system.hours) * len(problem.situations()) <= SMALL:
        limit = settings.binary_time_limit_s or min(solver.time_limit_s, BINARY_S)
        quick = solver.model_copy(update={"time_limit_s": limit})
        plan = make_plan(
            problem, quick, "binary", start=start_from(convex.plan, convex.validations)
        )
        bound, best = plan.summary["lower_bound"], better(plan)
    else:
        barred: frozenset[str] = frozenset()
        twins = [
            frozenset(a.names)
            for a in with_twins_merged(problem.case, problem.assets)
            if isinstance(a, New) and a.kind == "generator"
        ]
        blamed = (
            next((own for own in twins if name in own), None) for name in convex.fractional().index
        )
        for suspects in list(dict.fromkeys(filter(None, blamed)))[:MOST_SWAPS]:
            log.info("Planning again without %s", ", ".join(sorted(suspects)))
            tried = better(make_plan(problem, solver, "convex", barred=barred | suspects))
            barred, best = (barred, best) if tried is best else (barred | suspects, tried)
            if relative_gap(validated(problem, best).objective, bound) <= REPAIR_ABOVE:
                break
    if best is convex:
        return Result({"lower_bound": bound})
    # With plant barred, a plan's own bound holds for no other.
    objective = best.plan.summary["objective"]
    best.plan.summary |= {"lower_bound": bound, "gap": relative_gap(objective, bound)}
    best.series = [
        run_whole_series(problem, settings.series_run, solver, best.plan, y)
        for y in settings.series_stages
    ]
    result = best.packed()
    result.summary["lower_bound"] = bound
    return result
