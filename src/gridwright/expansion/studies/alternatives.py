"""Modelling to generate alternatives (MGA): how little and how much of a technology can be built,
at nearly the least cost."""

import logging

import numpy as np
import pandas as pd

from gridwright.common.errors import GridwrightError, suggest
from gridwright.expansion.methods.mga import Extreme, furthest
from gridwright.expansion.methods.planner import Planner
from gridwright.expansion.planning.loop import Trial
from gridwright.expansion.problem.assets import TABLE_OF, Asset, New
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.settings_sections import Alternatives
from gridwright.results.result import Result

log = logging.getLogger(__name__)


def require_buildable(problem: Problem, asked: Alternatives) -> None:
    known = _mw_by_technology(problem, problem.assets)
    for name in (name for name in asked.technologies or () if name not in known):
        raise GridwrightError(
            f"alternatives.technologies: nothing of '{name}' can be built. {suggest(name, known)}"
        )


def alternatives(planner: Planner, trial: Trial) -> Result:
    """The table `alternatives`: a row for each technology and end of its range.

    Each has the MW of a plan that was priced, its cost, and the most that the range could reach.
    """
    asked, solution = trial.problem.settings.alternatives, trial.solution
    cost = trial.plan.summary["objective"]
    assert asked and solution
    sizes, rows = _mw_by_technology(trial.problem, planner.system.decisions), []
    search = planner.last_search(solution) if sizes else None
    for name in asked.technologies or sizes:
        assert search
        planned = solution.values[solution.master.steps[-1]] @ sizes[name]
        for end, sign in (("min", 1), ("max", -1)):
            aim = np.zeros(len(search.solver.cost))
            aim[search.master.steps[-1]] = sign * sizes[name]
            far = furthest(
                search, aim, Extreme(sign * planned, cost), cost + asked.slack * abs(cost)
            )
            log.info("%s %s: %.0f MW", end, name, abs(far.value))
            bound = max(sign * far.bound, 0.0)
            rows.append((name, end, abs(far.value), bound, far.cost, planned, far.status))
    columns = ["technology", "end", "mw", "bound_mw", "objective", "planned_mw", "status"]
    return Result({}, {"alternatives": pd.DataFrame(rows, columns=columns)})


def _mw_by_technology(problem: Problem, assets: list[Asset]) -> dict[str, np.ndarray]:
    """For a step of each asset."""
    sizes: dict[str, np.ndarray] = {}
    for a, asset in enumerate(assets):
        if isinstance(asset, New) and asset.part == "power":
            row = problem.case[TABLE_OF[asset.kind]].loc[asset.names[0]]
            sizes.setdefault(row.get("technology", "line"), np.zeros(len(assets)))[a] = asset.step
    return sizes
