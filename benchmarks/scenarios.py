"""python -m benchmarks.scenarios [many_scenarios] [against_extensive] [alternatives]"""

import time

from benchmarks.measure import measure, run_parts
from benchmarks.plans import plan, problem, rts_plan, with_draws, words
from gridwright import Case, GridwrightError
from gridwright.expansion.planning.loop import Planning
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.studies.alternatives import alternatives as mga
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings

SOLVER = SolverSettings(mip_gap=0.005, time_limit_s=900, threads=1)


def many_scenarios() -> None:
    one = measure(plan, *rts_plan(), SOLVER)
    print(f"one scenario: {words(one)}", flush=True)
    hundred = measure(plan, *with_draws(20), SOLVER)
    print(
        f"100: {words(hundred)}, {hundred.core_seconds / one.core_seconds:.1f} times one",
        flush=True,
    )
    thousand = measure(plan, *with_draws(200), SOLVER)
    print(f"1,000: {words(thousand)}, {thousand.core_seconds / hundred.core_seconds:.1f} times 100")


def against_extensive() -> None:
    """On one typical day and the peak's, with twice the draws until the MILP runs out of time."""
    solver = SOLVER.model_copy(update={"time_limit_s": 300})
    days = {"count": 1, "hours": 24, "keep_peak": True}
    for draws in (2, 4, 8, 16, 32):
        ours = measure(plan, *with_draws(draws, {}, method="benders", periods=days), solver)
        print(f"{draws} scenarios, decomposed: {words(ours)}", flush=True)
        try:
            milp = measure(plan, *with_draws(draws, {}, method="milp", periods=days), solver)
        except GridwrightError as error:
            print(f"as one MILP: {error}")
            return
        print(f"as one MILP: {words(milp)}, {milp.core_seconds / ours.core_seconds:.1f} times")
        if milp.value.summary["status"] != "optimal":
            return


def plan_and_ranges(case: Case, settings: ExpansionSettings) -> tuple[float, float, Result]:
    began = time.process_time()
    with Planning(SOLVER) as planning:
        trial = planning.plan(problem(case, settings))
        planned = time.process_time()
        found = mga(planning.planner, trial)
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
