"""A Pyomo model that is compiled once, and then given any data.

Building a model takes longer than solving it again, so one model serves every period, stage and
scenario. Its data are Pyomo variables too, which may multiply a true variable: each coefficient and
bound is then linear in the data, and a sparse product gives them all.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn import generate_standard_repn
from scipy import sparse

from gridwright.solve.lp.lazy import Broken, Pool, Rows
from gridwright.solve.lp.program import Program, bounds_of
from gridwright.solve.lp.solver import Solution


@dataclass
class Instance:
    """A template with its data. What is `held` is decided outside, and only moves its bounds.

    `shift`, `limits` and the last columns of `reports` multiply the held values followed by a 1.
    """

    program: Program  # with nothing held, and before `shift` and `limits`
    shift: sparse.csr_array  # what each row's terms gain
    limited: np.ndarray  # the columns whose upper bound is their row of `limits`
    limits: sparse.csr_array
    reports: sparse.csr_array
    broken: Broken | None = None  # finds the rows that are not written out
    # Columns whose reduced costs are wanted as prices.
    probes: np.ndarray = field(default_factory=lambda: np.empty(0, int))

    def at(self, held: np.ndarray) -> Program:
        program, given = self.program, np.append(held, 1.0)
        shift, upper, columns = self.shift @ given, program.upper.copy(), self.limited
        upper[columns] = np.clip(self.limits @ given, program.lower[columns], upper[columns])
        return replace(
            program,
            row_lower=program.row_lower - shift,
            row_upper=program.row_upper - shift,
            upper=upper,
            lazy=Pool(partial(self._broken_at, held)) if self.broken else None,
        )

    def _broken_at(self, held: np.ndarray, values: np.ndarray) -> Rows | None:
        rows = self.broken(held, values) if self.broken else None
        if rows is None:
            return None
        return replace(rows, limits=sparse.csr_array((rows.limits @ np.append(held, 1.0))[:, None]))

    def with_rows(self, rows: Rows) -> "Instance":
        program, count = self.program, len(rows.keys)
        program = replace(
            program,
            matrix=sparse.vstack([program.matrix, rows.matrix], format="csr"),
            row_lower=np.r_[program.row_lower, np.full(count, -np.inf)],
            row_upper=np.r_[program.row_upper, np.zeros(count)],
        )
        shift = sparse.vstack([self.shift, -rows.limits], format="csr")
        return replace(self, program=program, shift=shift)

    def slopes(self, held: np.ndarray, solution: Solution) -> np.ndarray:
        """Of the optimal cost, by held value."""
        binds = self.limits @ np.append(held, 1.0) <= self.program.upper[self.limited]
        worth = np.minimum(solution.reduced_costs[self.limited], 0) * binds
        return (worth @ self.limits - solution.duals @ self.shift)[:-1]

    def read(self, held: np.ndarray, values: np.ndarray) -> np.ndarray:
        return self.reports @ np.concatenate([values, held, [1.0]])


class Template:
    """`reports` are expressions to be read from solutions. The objective may hold no constant.

    A row that only limits one variable becomes that variable's bound, and has no number.
    """

    def __init__(self, model: Any, data: list[Any], held: list[Any], reports: list[Any]) -> None:
        outside = {id(variable) for variable in (*data, *held)}
        free = [v for v in model.component_data_objects(pyo.Var) if id(v) not in outside]
        constraints = list(model.component_data_objects(pyo.Constraint))
        with PauseGC():
            sides = [constraint.to_bounded_expression(True) for constraint in constraints]
            bodies = [*(body for _, body, _ in sides), model.objective.expr, *reports]
            terms = _terms(bodies, [*free, *held], data)
        low = np.array([-np.inf if side is None else side for side, _, _ in sides], dtype=float)
        high = np.array([np.inf if side is None else side for _, _, side in sides], dtype=float)
        row, column, datum, value = terms
        count, width = len(constraints), len(free) + len(held) + 1
        inner = (column < len(free)) & (row < count)
        alone = inner & (np.bincount(row[inner], minlength=len(bodies))[row] == 1)
        alone &= (value == 1) & (datum == len(data))
        alone[alone] = np.isinf(low[row[alone]]) & (high[row[alone]] == 0)
        self._limited, first = np.unique(column[alone], return_index=True)
        bounding = row[alone][first]
        kept = np.setdiff1d(np.arange(count), bounding)

        def block(rows: np.ndarray, start: int, stop: int) -> _Linear:
            number = np.full(len(bodies), -1)
            number[rows] = np.arange(len(rows))
            inside = (number[row] >= 0) & (column >= start) & (column < stop)
            places = number[row[inside]], column[inside] - start, datum[inside]
            return _Linear(*places, value[inside], (len(rows), stop - start, len(data) + 1))

        self._matrix, self._shift = block(kept, 0, len(free)), block(kept, len(free), width)
        self._limits = block(bounding, len(free), width)
        self._cost = block(np.array([count]), 0, len(free))
        self._reports = block(np.arange(count + 1, len(bodies)), 0, width)
        self.broken: Broken | None = None
        self.probes = np.empty(0, int)
        self.blank = Program(
            sparse.csr_array((len(kept), len(free))),
            low[kept],
            high[kept],
            np.zeros(len(free)),
            0.0,
            *bounds_of(free),
            np.array([variable.is_integer() for variable in free], dtype=bool),
            model,
            {id(variable): number for number, variable in enumerate(free)},
            {id(constraints[old]): new for new, old in enumerate(kept.tolist())},
        )

    def fill(self, data: np.ndarray) -> Instance:
        given = np.append(data, 1.0)
        cost = self._cost.at(given).toarray().ravel()
        program = replace(self.blank, matrix=self._matrix.at(given), cost=cost)
        shift, limits, reports = (p.at(given) for p in (self._shift, self._limits, self._reports))
        return Instance(program, shift, self._limited, -limits, reports, self.broken, self.probes)


class _Linear:
    """A sparse matrix whose entries are linear in the data."""

    def __init__(
        self,
        rows: np.ndarray,
        columns: np.ndarray,
        data: np.ndarray,
        values: np.ndarray,
        shape: tuple[int, int, int],
    ) -> None:
        self._shape = shape[:2]
        places, entry = np.unique(rows * shape[1] + columns, return_inverse=True)
        self._columns = (places % shape[1]).astype(np.int32)
        self._starts = np.searchsorted(places // shape[1], np.arange(shape[0] + 1)).astype(np.int32)
        self._entries = sparse.csr_array((values, (entry, data)), (len(places), shape[2]))

    def at(self, data: np.ndarray) -> sparse.csr_array:
        parts = self._entries @ data, self._columns.copy(), self._starts.copy()
        matrix = sparse.csr_array(parts, self._shape)
        matrix.eliminate_zeros()
        return matrix


def _terms(bodies: list[Any], variables: list[Any], data: list[Any]) -> tuple[np.ndarray, ...]:
    """Row, column, datum and value of every term. The column or datum after the last is a 1."""
    code = {id(v): n for n, v in enumerate(variables, 1)} | {
        id(d): -n for n, d in enumerate(data, 1)
    }
    sizes, first, second = [], [], []
    values: list[float] = []
    for body in bodies:
        terms, before = generate_standard_repn(body), len(values)
        first += [code[id(variable)] for variable in terms.linear_vars]
        second += [0] * (len(terms.linear_vars) + 1)
        first.append(0)
        values += (*terms.linear_coefs, terms.constant, *terms.quadratic_coefs)
        for one, other in terms.quadratic_vars:
            first.append(code[id(one)])
            second.append(code[id(other)])
        assert terms.nonlinear_expr is None, "only one datum may multiply a variable"
        sizes.append(len(values) - before)
    pairs = np.array([first, second], dtype=np.int64)
    value = np.array(values, dtype=float)
    assert (pairs.prod(axis=0) <= 0).all(), "a product must be of a datum and a variable"
    column = (pairs.max(axis=0).clip(min=0) - 1) % (len(variables) + 1)
    datum = (-pairs.min(axis=0).clip(max=0) - 1) % (len(data) + 1)
    row = np.repeat(np.arange(len(bodies)), sizes)
    return tuple(part[value != 0] for part in (row, column, datum, value))
