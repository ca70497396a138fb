"""Operate a year of a system that has nothing left to build, by any method."""

import numpy as np

from gridwright.expansion.methods.benders import SCALE, Decomposition
from gridwright.expansion.methods.dantzig_wolfe import operate_by_prices
from gridwright.expansion.methods.extensive_form import solve_extensive_form
from gridwright.expansion.methods.operators.costs import OperatingCosts
from gridwright.expansion.methods.select import Method
from gridwright.expansion.methods.solution import Operation, PlanSolution
from gridwright.expansion.methods.warm_start import even_start
from gridwright.expansion.model.master import Master
from gridwright.expansion.problem.goal import Goal
from gridwright.expansion.problem.system import System
from gridwright.operation.year import OperatingYear
from gridwright.solve.settings import SolverSettings

ROUGH_GAP = 0.1


def operate(
    system: System,
    year: OperatingYear,
    method: Method,
    settings: SolverSettings,
    usual_cost: float,
    like: Operation | None = None,
    rough: bool = False,
) -> Operation:
    """`usual_cost` is a year's, with investment. `like` is the same plan on other hours, for the
    size of costs and for prices. If `rough`, the gap need only be small beside its error."""
    name = f"stage {year.stage.number} over the full year"
    prices = like.limit_prices if like else np.zeros(len(system.limits))
    if method.name == "dantzig_wolfe":
        return operate_by_prices(
            system, year, settings, settings.mip_gap * usual_cost, prices, name
        )
    if method.name == "milp":  # an LP has no partial answer, so it is not stopped
        unlimited = settings.model_copy(update={"time_limit_s": np.inf})
        return _operation(solve_extensive_form(system, [year], Goal(), unlimited))
    peak_mw, here = system.setup.peak_mw, settings.without_workers()
    cost = (like.operated.cost if like else peak_mw * 1e5) * year.stage.present_worth
    master = Master(system, [year], Goal(), max(abs(cost), peak_mw * 1e3) / SCALE, stabilised=True)
    search = Decomposition(master, OperatingCosts(master, method, here, prices[None]), here, name)
    ends = [readings.level_mwh[:, -1] for readings in like.operated.readings] if like else []
    search.gap = ROUGH_GAP if rough else search.gap
    search.exactly(even_start(master, np.mean(ends, axis=0) if like else None))
    if rough:
        if 1 - cost / master.unit / max(search.outcome.bound, 1e-9) > 2 * search.outcome.gap:
            return _operation(search.solution())
        search.close(settings.mip_gap)
    search.until_no_doubtful_slack()
    return _operation(search.solution())


def _operation(solution: PlanSolution) -> Operation:
    bound = solution.lower_bound / solution.master.worth[0]
    return Operation(solution.status, solution.operated[0], bound, solution.limit_prices[0])
