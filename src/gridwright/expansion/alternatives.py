"""How little and how much of a technology can be built, at nearly the least cost."""

import logging

import numpy as np
import pandas as pd

from gridwright.common.errors import GridwrightError, suggest
from gridwright.expansion.assets import TABLE_OF, New
from gridwright.expansion.settings import Alternatives
from gridwright.expansion.solve.found import Found
from gridwright.expansion.solve.furthest import furthest
from gridwright.expansion.solve.planner import Planner
from gridwright.expansion.system import System
from gridwright.results.result import Result

log = logging.getLogger(__name__)


def require_buildable(system: System, asked: Alternatives) -> None:
    sizes = _mw_by_technology(system)
    for name in asked.technologies or ():
        if name not in sizes:
            raise GridwrightError(
                f"alternatives.technologies: nothing of '{name}' can be built. "
                f"{suggest(name, sizes)}"
            )


def add_alternatives(planner: Planner, found: Found, plan: Result, asked: Alternatives) -> None:
    """The table `alternatives`: a row for each technology and end of its range.

    Each has the MW of a plan that was priced, its cost, and the most that the range could reach.
    """
    sizes = _mw_by_technology(planner.system)
    search, cost, rows = planner.last_search(found), plan.summary["objective"], []
    last = search.master.steps[-1]
    for name in asked.technologies or sizes:
        for end, sign in (("min", 1), ("max", -1)):
            aim = np.zeros(len(search.solver.cost))
            aim[last] = sign * sizes[name]
            mw, paid, bound = furthest(search, aim, cost + asked.slack * abs(cost))
            log.info("%s %s: %.0f MW", end, name, abs(mw))
            rows.append(
                (
                    name,
                    end,
                    abs(mw),
                    abs(bound),
                    paid,
                    found.values[found.master.steps[-1]] @ sizes[name],
                )
            )
    columns = ["technology", "end", "mw", "bound_mw", "objective", "planned_mw"]
    plan.tables["alternatives"] = pd.DataFrame(rows, columns=columns)


def _mw_by_technology(system: System) -> dict[str, np.ndarray]:
    """For a step of each decision."""
    sizes: dict[str, np.ndarray] = {}
    for a, asset in enumerate(system.decisions):
        if isinstance(asset, New) and asset.part == "power":
            technology = (
                system.case[TABLE_OF[asset.kind]].loc[asset.names[0]].get("technology", "line")
            )
            sizes.setdefault(technology, np.zeros(len(system.decisions)))[a] = asset.step
    return sizes
