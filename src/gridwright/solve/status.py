"""How a solve ended, and how near it is to its bound."""

import math
from collections.abc import Iterable
from typing import Literal

Status = Literal["optimal", "time_limit", "work_limit", "infeasible", "unbounded", "failed"]
# A limit on work gives the same answer on any machine. One on time is only a safety net.
LIMITS = {"time_limit": "its time limit", "work_limit": "its limit of nodes or rounds"}


def gravest(statuses: Iterable[Status]) -> Status:
    """Of several solves that each gave an answer."""
    return max(statuses, key=["optimal", "work_limit", "time_limit"].index, default="optimal")


def relative_gap(objective: float, bound: float, least: float = 1e-9) -> float:
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    return max(objective - bound, 0.0) / max(abs(objective), least)


def money_gap(cost: float, bound: float) -> float:
    """For figures in the currency. A cost of nothing has no gap for its rounding noise."""
    return relative_gap(cost, bound, least=1.0)


def progress_line(what: str, objective: float, bound: float, seconds: float) -> str:
    gap = relative_gap(objective, bound)
    return f"{what}: cost {objective:,.0f}, bound {bound:,.0f}, gap {gap:.3%}, {seconds:.0f} s"
