"""A Pyomo model compiled to arrays, so that a solver can keep it and solve it many times."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import LinearExpression
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler
from scipy import sparse


@dataclass
class Program:
    """min cost·x + offset, with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    cost: np.ndarray
    offset: float
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    model: Any  # kept alive, since the two maps below go by the identity of its parts
    column_of: dict[int, int]
    row_of: dict[int, int]

    def columns(self, variables: Any) -> np.ndarray:
        """The columns of a Pyomo variable, in the order of its index, or of a list of variables."""
        return np.array([self.column_of[id(v)] for v in _members(variables)], dtype=np.int32)

    def rows(self, constraints: Any) -> np.ndarray:
        """The rows of a Pyomo constraint, in the order of its index, or of a list of them."""
        return np.array([self.row_of[id(c)] for c in _members(constraints)], dtype=np.int32)

    def coefficients(self, expression: Any) -> tuple[np.ndarray, float]:
        """A linear Pyomo expression as a vector over the columns, and a constant."""
        terms = generate_standard_repn(expression, quadratic=False)
        vector = np.zeros(len(self.cost))
        vector[self.columns(terms.linear_vars)] = terms.linear_coefs
        return vector, float(terms.constant)

    def sums(self, terms: list[list[Any]]) -> sparse.csr_array:
        """A row over the columns for each list of linear terms."""
        rows = [generate_standard_repn(LinearExpression(own), quadratic=False) for own in terms]
        entries = [c for row in rows for c in row.linear_coefs]
        columns = self.columns(v for row in rows for v in row.linear_vars)
        starts = np.cumsum([0, *(len(row.linear_vars) for row in rows)])
        return sparse.csr_array((entries, columns, starts), (len(rows), len(self.cost)), float)

    def restated(self, constraints: list[Any], variables: list[Any]) -> "Program":
        """A copy with these rows and bounds read anew, after mutable parameters have changed.

        This is much quicker than compiling the whole model again.
        """
        rows, columns = self.rows(constraints), self.columns(variables)
        row_lower, row_upper = self.row_lower.copy(), self.row_upper.copy()
        fresh = sparse.lil_array(self.matrix.shape)
        for row, constraint in zip(rows, constraints, strict=True):
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            terms = generate_standard_repn(body, quadratic=False)
            fresh[row, self.columns(terms.linear_vars)] = terms.linear_coefs
            row_lower[row] = -np.inf if low is None else low - terms.constant
            row_upper[row] = np.inf if high is None else high - terms.constant
        kept = np.ones(len(row_lower))
        kept[rows] = 0
        matrix = sparse.csr_array(sparse.diags_array(kept) @ self.matrix + fresh)
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns], upper[columns] = _bounds(variables)
        return replace(
            self, matrix=matrix, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper
        )


def _bounds(variables: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array([v.bounds for v in variables], dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _members(component: Any) -> Iterable[Any]:
    return component.values() if hasattr(component, "is_indexed") else component


def compile_model(model: Any) -> Program:
    """Compile a linear Pyomo model that minimises. Pin variables by their bounds, not by `fix()`.

    Every variable gets a column, used or not. Pyomo moves all terms of a constraint to one side,
    so write `terms == number` where the sign of a dual or a row's bounds matter.
    """
    with PauseGC():
        form = LinearStandardFormCompiler().write(model, mixed_form=True)
        used = {id(variable) for variable in form.columns}
        variables = [*form.columns]
        variables += [v for v in model.component_data_objects(pyo.Var) if id(v) not in used]

        # The compiler splits a two-sided constraint into two rows; put those together again.
        row_of: dict[int, int] = {}
        merged = np.array(
            [row_of.setdefault(id(r.constraint), len(row_of)) for r in form.rows], int
        )
        sense, rhs = np.array([r.bound_type for r in form.rows]), np.asarray(form.rhs, dtype=float)
        row_lower, row_upper = np.full(len(row_of), -np.inf), np.full(len(row_of), np.inf)
        row_lower[merged[sense <= 0]] = rhs[sense <= 0]
        row_upper[merged[sense >= 0]] = rhs[sense >= 0]
        matrix = sparse.csr_array(form.A, dtype=float)[np.unique(merged, return_index=True)[1]]
        matrix.resize((len(row_of), len(variables)))
        matrix.eliminate_zeros()

        cost = np.zeros(len(variables))
        cost[: len(used)] = form.c.toarray().ravel()
        return Program(
            matrix,
            row_lower,
            row_upper,
            cost,
            float(form.c_offset[0]),
            *_bounds(variables),
            np.array([v.is_integer() for v in variables], dtype=bool),
            model,
            {id(variable): column for column, variable in enumerate(variables)},
            row_of,
        )
