"""python -m benchmarks.workers [two_against_one]"""

import time
from unittest.mock import patch

from benchmarks.measure import measure, run_parts, shipped
from gridwright.expansion.plan import make_plan
from gridwright.expansion.problem import problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.solve import operating_costs
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings
from gridwright.solve.workers import open_workers

UNCERTAINTY = {
    "scenarios": {
        "usual": {"weight": 0.8},
        "stress": {"weight": 0.2, "demand_factor": 1.05, "availability_factor": {"wind": 0.85}},
    }
}


def planned(case, settings: ExpansionSettings, solver: SolverSettings) -> dict:
    """The plan's summary, with what its workers recorded."""
    problem, seen = problem_of(case, select_periods(case, settings.periods), settings), {}

    def watched(*arguments):
        began = time.perf_counter()
        workers = open_workers(*arguments)
        seen.update(start_s=time.perf_counter() - began, recipe_bytes=len(workers.recipe))
        seen.update(rounds=workers.rounds, guess_s=began - first)
        return workers

    first = time.perf_counter()
    with patch.object(operating_costs, "open_workers", watched):
        return make_plan(problem, solver, "convex").summary | seen


def in_words(run: dict) -> str:
    building, *rounds = run["rounds"]
    start_s, shared_s = run["start_s"] + building.seconds, sum(r.seconds for r in rounds)
    slowest_s, tasks = sum(r.slowest_s for r in rounds), sum(r.tasks for r in rounds)
    master_s = run["solve_s"] - start_s - shared_s
    return (
        f"{run['solve_s']:.1f} s, {run['objective'] / 1e6:,.1f} M$, gap {run['gap']:.2%}\n"
        f"  starting workers {start_s:.1f} s, with {run['recipe_bytes'] / 1e3:,.0f} kB to each\n"
        f"  master {master_s:.1f} s ({master_s / run['solve_s']:.0%}), "
        f"of which {run['guess_s']:.1f} s for its first guess\n"
        f"  {len(rounds)} rounds {shared_s:.1f} s: {sum(r.work_s for r in rounds):.1f} s of work, "
        f"{slowest_s:.1f} s on the slowest worker, {shared_s - slowest_s:.1f} s for messages\n"
        f"  a round: {tasks / len(rounds):.0f} subproblems, "
        f"{sum(r.sent_bytes for r in rounds) / len(rounds) / 1e3:,.0f} kB out, "
        f"{sum(r.received_bytes for r in rounds) / len(rounds) / 1e3:,.0f} kB back"
    )


def two_against_one() -> None:
    """The plan of `rts_plan` for two scenarios, on its first periods."""
    case, study = shipped("rts_plan")
    given = study.settings.model_dump(exclude_unset=True)
    given["periods"]["refine"] = False
    settings = ExpansionSettings.parse(given | {"uncertainty": UNCERTAINTY})
    runs = []
    for count in (1, 2):
        solver = study.solver.model_copy(update={"workers": count})
        runs.append(measure(planned, case, settings, solver).value)
        print(f"workers: {count}: {in_words(runs[-1])}", flush=True)
    print(f"two against one: {runs[0]['solve_s'] / runs[1]['solve_s']:.2f} times faster")


if __name__ == "__main__":
    run_parts(two_against_one)
