"""CVaR as linear rows (Rockafellar and Uryasev 2000)."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo


def add_cvar(b: Any, costs: Sequence[tuple[float, Any]], confidence: float) -> Any:
    """Gives threshold + E[cost beyond the threshold] / (1 − confidence), whose least is the CVaR.

    `costs` has each scenario's probability and cost.
    """
    b.threshold, b.excess = pyo.Var(), pyo.Var(range(len(costs)), bounds=(0, None))
    b.beyond = pyo.Constraint(
        range(len(costs)), rule=lambda _, s: b.excess[s] >= costs[s][1] - b.threshold
    )
    tail = (
        probability / (1 - confidence) * b.excess[s] for s, (probability, _) in enumerate(costs)
    )
    return b.threshold + pyo.quicksum(tail)
