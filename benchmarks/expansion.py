"""python -m benchmarks.expansion [PART ...], of those named at the end of this file."""

import time
from functools import cache, partial

from benchmarks.measure import Measured, measure, processes, run_parts, shipped
from benchmarks.plans import make_plan
from gridwright import GridwrightError
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.evaluation.validation import validate_stage
from gridwright.expansion.planning.loop import Planning
from gridwright.expansion.problem.problem import problem_of
from gridwright.results.result import Result
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings

SOLVER = SolverSettings(mip_gap=0.0015, threads=2)
MILP_LIMIT_S, PYPSA_LIMIT_S = 900, 420


@cache
def inputs(name: str) -> tuple:
    case, study = shipped(name)
    return case, select_periods(case, study.settings.periods), study.settings


def plan(name: str, method: str, solver: SolverSettings) -> Measured:
    case, periods, settings = inputs(name)
    settings = settings.model_copy(update={"method": method})
    return measure(try_plan, case, periods, settings, solver)


def try_plan(case, periods, settings, solver: SolverSettings) -> Result | None:
    try:
        return make_plan(problem_of(case, periods, settings), solver, "convex")
    except GridwrightError:  # no plan within the time limit
        return None


def validate(name: str, found: Result) -> tuple[float, str]:
    """Seconds for all four stages on two cores, and what they show."""
    problem, settings = problem_of(*inputs(name)), inputs(name)[2]
    began = time.perf_counter()
    with processes(2) as pool:
        work = partial(validate_stage, problem, SOLVER, found)
        results = list(pool.map(work, reversed(settings.stage_numbers)))[::-1]
    seconds = time.perf_counter() - began
    cost = Run(problem, found, results).validated_costs().objective
    gaps = ", ".join(f"{result.summary['gap']:.2%}" for result in results)
    return seconds, f"validated in {seconds:.0f} s to gaps of {gaps}: {cost / 1e6:,.0f} M$"


def words(run: Measured) -> str:
    if run.value is None:
        return f"{run}: no plan within the time limit"
    found = run.value.summary
    return f"{run}: {found['objective'] / 1e6:,.0f} M$, gap {found['gap']:.3%}, {found['status']}"


@cache
def ours(name: str) -> tuple[Measured, float]:
    run = plan(name, "benders", SOLVER)
    seconds, validated = validate(name, run.value)
    print(f"{name} by decomposition: {words(run)}; {validated}", flush=True)
    return run, seconds


def against_one_milp() -> None:
    parts = ours("isone_high")[0]
    milp = plan("isone_high", "milp", SOLVER.model_copy(update={"time_limit_s": MILP_LIMIT_S}))
    print(f"as one MILP: {words(milp)}; ratio {milp.seconds / parts.seconds:.1f}")


def three_periods() -> None:
    (one, one_s), (three, three_s) = ours("isone_high"), ours("isone_high_3")
    print(
        f"three periods over one: plan {three.seconds / one.seconds:.1f}, validation "
        f"{three_s / one_s:.1f}"
    )


def completed(plan):
    """PyPSA's plan says what stands. Nothing closes, so the rest is what each stage adds."""
    return plan.assign(
        added_mw=plan.groupby(["kind", "name"])["new_mw"].diff().fillna(plan["new_mw"])
    )


def against_pypsa() -> None:
    from benchmarks.pypsa_models import pypsa_plan

    parts = ours("isone_high")[0]
    rival = measure(pypsa_plan, *inputs("isone_high"), SOLVER.mip_gap, PYPSA_LIMIT_S)
    print(
        f"PyPSA: {rival}, ratio {rival.seconds / parts.seconds:.1f}: {rival.value.summary}",
        flush=True,
    )
    if rival.value.tables:
        problem = problem_of(*inputs("isone_high"))
        with Planning(SOLVER) as planning:
            held = planning.plan(problem.aiming(held=completed(rival.value["plan"]))).plan
        print(f"its plan {validate('isone_high', held)[1]}")


def chile() -> None:
    run = plan("chile_expansion", "benders", SOLVER.model_copy(update={"time_limit_s": 180}))
    print(f"chile_expansion: {words(run)}")


if __name__ == "__main__":
    run_parts(against_one_milp, three_periods, against_pypsa, chile)
