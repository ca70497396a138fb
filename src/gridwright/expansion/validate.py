"""Validate a plan: hold what it builds, and operate a stage with whole commitments."""

from gridwright.case.case import Case
from gridwright.expansion.planned_case import with_plan
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.solve.commit import operate
from gridwright.expansion.stages import stages_of
from gridwright.expansion.system import system_of
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings


def validate_stage(
    case: Case,
    periods: Result,
    settings: ExpansionSettings,
    solver: SolverSettings,
    plan: Result,
    stage: int,
) -> Result:
    system = system_of(
        with_plan(case, plan["plan"], stage), periods, settings.requirements, "binary"
    )
    limits = {
        "mip_gap": settings.validation.mip_gap,
        "time_limit_s": settings.validation.time_limit_s or solver.time_limit_s,
    }
    known = plan.tables.get("commitment")
    return operate(
        system,
        stages_of(settings, case.zones)[stage - 1],
        solver.model_copy(update=limits),
        None if known is None else known[known["stage"] == stage],
    )
