"""python -m benchmarks.network [rts_grid] [against_one_milp]"""

import math
import time

from benchmarks.measure import measure, run_parts, shipped
from benchmarks.plans import make_plan
from gridwright import GridwrightError
from gridwright.expansion.problem.problem import problem_of
from gridwright.operation.components import network
from gridwright.scenarios.periods import select_periods
from gridwright.scenarios.settings import Period
from gridwright.solve.settings import SolverSettings

MILP_LIMIT_S = 240
STARTS = [int(8760 * (n * 0.618 % 1)) for n in range(1, 17)]


def plan(changes: dict, written_out: bool = False) -> tuple[float, dict | None]:
    """CPU seconds on one thread, and the plan's summary if there is one."""
    case, study = shipped("rts_grid")
    settings = study.settings.model_copy(update=changes)
    problem = problem_of(case, select_periods(case, settings.periods), settings)
    network.WRITTEN_UP_TO = math.inf if written_out else 0
    solver = SolverSettings(
        mip_gap=0.01, threads=1, time_limit_s=MILP_LIMIT_S if written_out else 600
    )
    began = time.process_time()
    try:
        found = make_plan(problem, solver, "convex").summary
    except GridwrightError:
        found = None
    return time.process_time() - began, found


def report(what: str, changes: dict, written_out: bool = False) -> tuple[float, bool]:
    run = measure(plan, changes, written_out)
    seconds, found = run.value
    outcome = "no plan within the time limit"
    if found:
        outcome = f"{found['objective'] / 1e6:,.0f} M$, gap {found['gap']:.2%}, {found['status']}"
    print(f"{what}: {seconds:.0f} CPU s ({run}): {outcome}", flush=True)
    return seconds, found is not None and found["status"] == "optimal"


def rts_grid() -> None:
    for security in ("none", "n-1"):
        report(f"rts_grid, security {security}", {"security": security})


def against_one_milp() -> None:
    """The last stage alone, over ever more hours from all over the year, until one MILP fails."""
    last_stage = {"stages": [11], "stage_demand": "last", "renewable_share": 0.4}
    for hours in (1, 2, 4, 8, 16):
        size = last_stage | {"periods": [Period(start=start, hours=1) for start in STARTS[:hours]]}
        ours, _ = report(f"{hours} h, decomposed", size | {"method": "benders"})
        theirs, solved = report(f"{hours} h, one MILP", size | {"method": "milp"}, written_out=True)
        print(f"{hours} h: ratio {'' if solved else 'above '}{theirs / ours:.1f}")
        if not solved:
            return


if __name__ == "__main__":
    run_parts(rts_grid, against_one_milp)
