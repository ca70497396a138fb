"""A Pyomo model compiled to arrays, so that a solver can keep it and solve it many times."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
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
    lazy: Any = None  # a `lazy.Pool` of further rows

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
        """A row over the columns for each list of terms: variables, or multiples of one."""
        pairs = [(1.0, x) if x.is_variable_type() else x.args for row in terms for x in row]
        entries, columns = [entry for entry, _ in pairs], self.columns(x for _, x in pairs)
        starts = np.cumsum([0, *map(len, terms)])
        return sparse.csr_array((entries, columns, starts), (len(terms), len(self.cost)), float)


def bounds_of(variables: list[Any]) -> tuple[np.ndarray, np.ndarray]:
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
            *bounds_of(variables),
            np.array([v.is_integer() for v in variables], dtype=bool),
            model,
            {id(variable): column for column, variable in enumerate(variables)},
            row_of,
        )
