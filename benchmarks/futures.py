"""python -m benchmarks.futures [many_scenarios] [against_extensive] [alternatives]"""

import time

from benchmarks.measure import Measured, measure, run_parts, shipped
from gridwright import Case
from gridwright.expansion.plan import make_plan, planning
from gridwright.expansion.problem import problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.results.result import Result
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings

SOLVER = SolverSettings(mip_gap=0.005, time_limit_s=900, threads=1)
# RTS-GMLC has one year of water, so five kinds of year are assumed.
WATER = {
    f"water {x}": {"weight": 0.2, "availability_factor": {"hydro": x}}
    for x in (0.6, 0.8, 1.0, 1.2, 1.4)
}


def rts_plan(**changes: object) -> tuple[Case, ExpansionSettings]:
    case, study = shipped("rts_plan")
    given = study.settings.model_dump(exclude_unset=True, exclude={"adequacy"})
    given["periods"] = {"count": 6, "hours": 24, "keep_peak": True}
    return case, ExpansionSettings.parse(given | changes)


def plan(case: Case, settings: ExpansionSettings) -> Result:
    return make_plan(
        problem_of(case, select_periods(case, settings.periods), settings), SOLVER, "convex"
    )


def with_draws(draws: int, scenarios: dict = WATER, method: str = "benders") -> Measured:
    asked = {"scenarios": scenarios, "fuel_draws": draws, "risk_weight": 0.5, "replicates": 0}
    return measure(plan, *rts_plan(uncertainty=asked, method=method))


def words(run: Measured) -> str:
    found = run.value.summary
    return f"{run}: {found['objective'] / 1e6:,.0f} M$, gap {found['gap']:.3%}, {found['status']}"


def many_scenarios() -> None:
    one = measure(plan, *rts_plan())
    print(f"one scenario: {words(one)}", flush=True)
    hundred = with_draws(20)
    print(
        f"100: {words(hundred)}, {hundred.core_seconds / one.core_seconds:.1f} times one",
        flush=True,
    )
    thousand = with_draws(200)
    print(f"1,000: {words(thousand)}, {thousand.core_seconds / hundred.core_seconds:.1f} times 100")


def against_extensive() -> None:
    ours, whole = (with_draws(2, {}, method) for method in ("benders", "milp"))
    print(f"2 scenarios, decomposed: {words(ours)}")
    print(f"as one MILP: {words(whole)}, {whole.core_seconds / ours.core_seconds:.1f} times")


def plan_and_ranges(case: Case, settings: ExpansionSettings) -> tuple[float, float, Result]:
    began, problem = (
        time.process_time(),
        problem_of(case, select_periods(case, settings.periods), settings),
    )
    with planning(problem, SOLVER, "convex", asked=settings) as (found, add_side_studies):
        planned = time.process_time()
        add_side_studies()
    return planned - began, time.process_time() - planned, found


def alternatives() -> None:
    five = ["wind", "solar", "battery", "combined cycle", "gas turbine"]
    base, ranges, found = measure(
        plan_and_ranges, *rts_plan(alternatives={"technologies": five})
    ).value
    print(f"the plan: {base:.1f} s; five ranges: {ranges:.1f} s, {ranges / base:.1f} times")
    print(found["alternatives"].round().to_string(index=False))


if __name__ == "__main__":
    run_parts(many_scenarios, against_extensive, alternatives)
