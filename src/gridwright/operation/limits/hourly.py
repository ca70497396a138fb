"""Limits that hold in each hour. Where commitment is relaxed, a row is added once it is broken."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from gridwright.operation.ledger import COST, DEMAND, LIMIT_MISSED, Ledger
from gridwright.operation.limits.annual import Term
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear
from gridwright.solve.lp.lazy import Rows
from gridwright.solve.lp.program import Program

TOLERANCE = 1e-6


@dataclass(frozen=True)
class HourlyLimit:
    """In each hour, Σ terms + the plan's part − `less` − missed ≤ 0. Coefficients are numbers."""

    name: str
    terms: tuple[Term, ...]
    less: Sequence[float]  # by stage
    penalty: float  # for each unit and hour that is missed

    def inputs(self, year: OperatingYear) -> Mapping[str, Any]:
        return {"less": self.less[year.stage.number - 1]}

    def sums(self, time: TimeAxis, ledger: Ledger, of_demand: bool) -> list[Any]:
        """By step: of the terms that count demand, or of the others."""
        parts = [
            (term.coefficient, ledger.terms(term.quantity, term.places, term.assets))
            for term in self.terms
            if (term.quantity == DEMAND) == of_demand
        ]
        return [sum(c * pyo.quicksum(by_step[t]) for c, by_step in parts) for t in time.steps]


def add_hourly_limits(
    b: Any,
    time: TimeAxis,
    ledger: Ledger,
    limits: Sequence[HourlyLimit],
    given: Sequence[Any],
    written_out: bool,
) -> list[Any]:
    """`given` is each limit's plan's part, less its `less`. Gives the excess by limit and step.

    All that differs between periods is in the bound of `room`. So a row that one period needed,
    which `b.rows` has in any case, holds in every other.
    """
    index = range(len(limits)), time.steps
    b.missed, b.room = pyo.Var(*index, bounds=(0, None)), pyo.Var(*index)
    b.within_room, b.kept, b.rows, excess = pyo.ConstraintList(), pyo.ConstraintList(), [], []
    for i, limit in enumerate(limits):
        operated, of_demand = (limit.sums(time, ledger, demand) for demand in (False, True))
        for t in time.steps:
            missed, room, fixed = b.missed[i, t], b.room[i, t], of_demand[t] + given[i]
            b.within_room.add(room + fixed <= 0)
            b.rows.append(operated[t] - missed - room)
            if written_out:
                b.kept.add(b.rows[-1] <= 0)
            excess.append(operated[t] + fixed)
            ledger.account(LIMIT_MISSED, limit.name, None)[t].append(missed)
            ledger.account(COST, limit.name, None)[t].append(limit.penalty * missed)
    return excess


class HourlyRows:
    """Finds the rows of `add_hourly_limits` that a solution breaks."""

    def __init__(self, b: Any, program: Program) -> None:
        rows = [generate_standard_repn(row, quadratic=False) for row in b.rows]
        self.matrix = sparse.csr_array(
            (
                np.concatenate([row.linear_coefs for row in rows], dtype=float),
                program.columns(variable for row in rows for variable in row.linear_vars),
                np.cumsum([0, *(len(row.linear_vars) for row in rows)]),
            ),
            (len(rows), len(program.cost)),
        )

    def __call__(self, held: np.ndarray, values: np.ndarray) -> Rows | None:
        broken = np.flatnonzero(self.matrix @ values > TOLERANCE)
        if not len(broken):
            return None
        nothing = sparse.csr_array((len(broken), len(held) + 1))
        return Rows(self.matrix[broken], nothing, [("hourly limit", n) for n in broken.tolist()])
