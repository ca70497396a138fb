"""python -m benchmarks.portfolio [all_points] [against_extensive] [ten_times]"""

import time
from functools import cache, partial

from benchmarks.measure import Measured, measure, processes, run_parts, shipped
from gridwright import GridwrightError
from gridwright.portfolio.frontier import trace_frontier
from gridwright.portfolio.problem import Problem, prepare
from gridwright.portfolio.solve.optimiser import Optimiser
from gridwright.scenarios.fuel_prices import price_matrix

RIVAL_LIMIT_S = 120  # of the solver's time; building the extensive form comes on top


def problem(**changes: object) -> Problem:
    case, study = shipped("chile_portfolio")
    return prepare(case, study.settings.model_copy(update=changes), study.solver)


def all_points() -> None:
    whole, began = problem(), time.perf_counter()
    with processes(2) as pool:
        frontiers = list(pool.map(partial(trace_frontier, whole), whole.settings.policies))
    gaps = [gap for frontier in frontiers for gap in frontier["frontier"]["gap"]]
    print(
        f"{len(gaps)} points, priced again on fresh draws, on 2 cores: "
        f"{time.perf_counter() - began:.0f} s, largest gap {max(gaps):.3%}"
    )


def least_cost(given: Problem) -> str:
    operation = given.operation(given.settings.policies["none"])
    optimiser = Optimiser(operation, price_matrix(given.fuels), given.solver)
    if given.settings.method == "extensive":
        optimiser.deadline = time.perf_counter() + RIVAL_LIMIT_S
    try:
        point = optimiser.best("expected")
    except GridwrightError:
        return f"no answer after {RIVAL_LIMIT_S} s in the solver"
    return f"{point.expected / 1e6:,.1f} M$, gap {point.gap:.3%}"


@cache
def one_point(draws: int, method: str) -> Measured:
    run = measure(least_cost, problem(fuel_draws=draws, method=method))
    print(f"{10 * draws:,} scenarios, {method}: {run}: {run.value}", flush=True)
    return run


def against_extensive() -> None:
    ours = one_point(100, "benders")
    print(f"extensive over Benders: {one_point(100, 'extensive').seconds / ours.seconds:.0f}")


def ten_times() -> None:
    print(
        "10,000 over 1,000: "
        f"{one_point(1000, 'benders').seconds / one_point(100, 'benders').seconds:.1f}"
    )


if __name__ == "__main__":
    run_parts(all_points, against_extensive, ten_times)
