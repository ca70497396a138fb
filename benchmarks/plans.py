"""What the benchmarks of expansion plans share."""

from dataclasses import replace

from benchmarks.measure import Measured, shipped
from gridwright import Case
from gridwright.expansion.planning.loop import Planning
from gridwright.expansion.problem.problem import Problem, problem_of
from gridwright.expansion.settings import ExpansionSettings, Formulation
from gridwright.results.result import Result
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings

# RTS-GMLC has one year of water, so five kinds of year are assumed.
WATER = {
    f"water {x}": {"weight": 0.2, "availability_factor": {"hydro": x}}
    for x in (0.6, 0.8, 1.0, 1.2, 1.4)
}


def rts_plan(**changes: object) -> tuple[Case, ExpansionSettings]:
    """With no standard of adequacy, and by default no refining."""
    case, study = shipped("rts_plan")
    given = study.settings.model_dump(exclude_unset=True, exclude={"adequacy"})
    given["periods"] = {"count": 6, "hours": 24, "keep_peak": True}
    return case, ExpansionSettings.parse(given | changes)


def with_draws(
    draws: int, scenarios: dict = WATER, **more: object
) -> tuple[Case, ExpansionSettings]:
    asked = {"scenarios": scenarios, "fuel_draws": draws, "risk_weight": 0.5, "replicates": 0}
    return rts_plan(uncertainty=asked, **more)


def problem(case: Case, settings: ExpansionSettings) -> Problem:
    return problem_of(case, select_periods(case, settings.periods), settings)


def make_plan(posed: Problem, solver: SolverSettings, formulation: Formulation) -> Result:
    """The plan alone, with none of the side studies that follow it."""
    with Planning(solver) as planning:
        return planning.plan(replace(posed, formulation=formulation)).plan


def plan(case: Case, settings: ExpansionSettings, solver: SolverSettings) -> Result:
    return make_plan(problem(case, settings), solver, settings.formulations[0])


def words(run: Measured) -> str:
    found = run.value.summary
    return f"{run}: {found['objective'] / 1e6:,.2f} M$, gap {found['gap']:.3%}, {found['status']}"
