"""The plan of one formulation, with the side studies that are made while its LPs are warm."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from gridwright.case.case import Case
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.methods.planner import Planner
from gridwright.expansion.planning.adequacy_standard import AdequacyStandard
from gridwright.expansion.planning.loop import Planning, Reviser, Trial
from gridwright.expansion.planning.refinement import Refinement
from gridwright.expansion.problem.problem import Problem, problem_of
from gridwright.expansion.settings import ExpansionSettings, Formulation
from gridwright.expansion.studies.alternatives import alternatives, require_buildable
from gridwright.expansion.studies.frontier import risk_studies
from gridwright.expansion.studies.line_worth import line_worth
from gridwright.expansion.summary import Plan
from gridwright.results.parts import attempt
from gridwright.results.result import Result, packed
from gridwright.scenarios.clustering import cluster
from gridwright.scenarios.periods import picked_periods
from gridwright.scenarios.settings import Stretches
from gridwright.solve.decomposition.cuts import Journal
from gridwright.solve.settings import SolverSettings


def make_plan(
    problem: Problem,
    solver: SolverSettings,
    formulation: Formulation,
    convex: Run | None = None,
    journal: Journal | None = None,
) -> Plan:
    """`binary` starts from the validated `convex` run."""
    start = convex.as_start(problem.settings.binary_max_nodes) if convex else None
    return _settled(
        replace(problem, formulation=formulation).aiming(start=start), solver, [], journal
    ).plan


def refine_periods(
    case: Case, settings: ExpansionSettings, solver: SolverSettings, *uncertain: Result | None
) -> Result:
    """A pack of the last `periods`, the `<formulation> plan` made on them, each `<formulation>
    series <stage>` of it, and the `rounds`. `uncertain` is as for `problem_of`."""
    asked, name = settings.periods, settings.refined
    assert isinstance(asked, Stretches) and isinstance(asked.count, int)
    picks = cluster(case, asked.count, asked.hours, asked.keep_peak)
    problem = problem_of(case, picked_periods(case, picks), settings, *uncertain)
    refinement = Refinement(replace(problem, formulation=name), picks, solver)
    last = _settled(refinement.next_problem(), solver, [refinement])
    rounds: Result = Result({}, {"refinement": pd.DataFrame(refinement.rounds)})
    parts = {"periods": last.problem.periods, f"{name} plan": last.plan, "rounds": rounds}
    return packed(parts | {f"{name} series {y}": year for y, year in enumerate(last.full_years, 1)})


def _settled(
    problem: Problem,
    solver: SolverSettings,
    revisers: list[Reviser],
    journal: Journal | None = None,
) -> Trial:
    asked = problem.settings
    if asked.alternatives:
        require_buildable(problem, asked.alternatives)
    standard = [AdequacyStandard(solver)] if asked.adequacy else []
    side_studies: dict[str, tuple[object, Callable[[Planner, Trial], Result]]] = {
        "frontier": (asked.uncertainty, risk_studies),
        "alternatives": (problem.formulation == asked.refined and asked.alternatives, alternatives),
        "line_worth": (problem.requirements.by_bus and problem.has_decisions, line_worth),
    }
    with Planning(solver, journal) as planning:
        trial = planning.revised(planning.plan(problem), [*standard, *revisers])
        trial.add_economics()
        plan = trial.plan
        for part, (wanted, study) in side_studies.items():
            found = attempt(study, planning.planner, trial) if wanted else Result()
            if reason := found.summary.pop("failure", None):
                plan.summary.setdefault("failed_parts", {})[part] = reason
            plan.summary.update(found.summary)
            plan.tables |= found.tables
    return trial
