"""python -m benchmarks.workers [two_against_one]"""

import time
from unittest.mock import patch

from benchmarks.measure import measure, run_parts
from benchmarks.plans import make_plan, problem, with_draws
from gridwright.expansion.methods.operators import costs
from gridwright.expansion.settings import ExpansionSettings
from gridwright.solve.settings import SolverSettings
from gridwright.solve.workers import open_workers


def planned(case, settings: ExpansionSettings, solver: SolverSettings) -> dict:
    """The plan's summary, with what its workers recorded and the master's core time."""
    posed, seen = problem(case, settings), {}

    def watched(*arguments):
        seen["warm_start_s"] = time.process_time() - began
        workers = open_workers(*arguments)
        seen.update(rounds=workers.rounds, recipe_bytes=len(workers.recipe))
        return workers

    began = time.process_time()
    with patch.object(costs, "open_workers", watched):
        summary = make_plan(posed, solver, "convex").summary
    master_s = time.process_time() - began
    path_s = master_s + sum(r.slowest_s for r in seen["rounds"])
    return summary | seen | {"master_s": master_s, "path_s": path_s}


def in_words(run: dict) -> str:
    building, *rounds = run["rounds"]
    return (
        f"{run['solve_s']:.1f} s by the clock, {run['objective'] / 1e6:,.1f} M$, "
        f"gap {run['gap']:.2%}\n"
        f"  core time of the master and each round's slowest worker: {run['path_s']:.1f} s\n"
        f"  master {run['master_s']:.1f} s ({run['master_s'] / run['path_s']:.0%}), "
        f"of which {run['warm_start_s']:.1f} s for its warm start\n"
        f"  building {building.slowest_s:.1f} s, from {run['recipe_bytes'] / 1e3:,.0f} kB\n"
        f"  {len(rounds)} rounds: {sum(r.work_s for r in rounds):.1f} s of work, "
        f"{sum(r.slowest_s for r in rounds):.1f} s on the slowest worker\n"
        f"  a round: {sum(r.tasks for r in rounds) / len(rounds):.0f} subproblems, "
        f"{sum(r.sent_bytes for r in rounds) / len(rounds) / 1e3:,.0f} kB out, "
        f"{sum(r.received_bytes for r in rounds) / len(rounds) / 1e3:,.0f} kB back"
    )


def two_against_one() -> None:
    """`rts_plan` with 100 scenarios."""
    (case, settings), runs = with_draws(20), []
    for count in (1, 2):
        solver = SolverSettings(mip_gap=0.005, workers=count)
        runs.append(measure(planned, case, settings, solver).value)
        print(f"workers: {count}: {in_words(runs[-1])}", flush=True)
    clock, cores = (runs[0][key] / runs[1][key] for key in ("solve_s", "path_s"))
    print(f"two against one: {clock:.2f} times faster by the clock, {cores:.2f} by core time")


if __name__ == "__main__":
    run_parts(two_against_one)
