"""The tables that a study has of its network."""

import pandas as pd

from gridwright.case.case import Case
from gridwright.common.errors import GridwrightError
from gridwright.expansion.network.lines import ac_lines
from gridwright.expansion.network.overloads import reliefs, transport_overloads
from gridwright.expansion.problem import Problem
from gridwright.expansion.runs import Run
from gridwright.operation.power_flow import Network
from gridwright.results.result import stack

WORTH = {"line": "str", "cost_with": float, "cost_without": float, "gap": float}


def network_tables(problem: Problem, run: Run) -> dict[str, pd.DataFrame]:
    if problem.requirements.by_bus:
        by_stage = dict(enumerate(run.likeliest, 1))
        worth = run.plan.tables.get("line_worth", pd.DataFrame(columns=list(WORTH)).astype(WORTH))
        tables = {name: stack(by_stage, name, "stage") for name in ("buses", "binding")}
        return tables | {"reliefs": reliefs(problem, run), "line_worth": worth}
    return {"overloads": transport_overloads(problem, run)} if _has_flow(problem.case) else {}


def _has_flow(case: Case) -> bool:
    """Reactances may cancel out, which is no fault of a study that does not plan with them."""
    if not case["lines"]["reactance_pu"].notna().any():
        return False
    try:
        return len(Network.of_lines(case["buses"].index, ac_lines(case)).lines) > 0
    except GridwrightError:
        return False
