"""A master problem and its subproblems as one program."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from gridwright.solve.lp.lazy import Pool, Rows
from gridwright.solve.lp.program import Program
from gridwright.solve.lp.template import Instance


@dataclass
class Joint:
    """How a subproblem joins the master."""

    columns: np.ndarray  # of the master; times `scales`, they are what the subproblem holds
    scales: np.ndarray
    estimate: int  # the master's column for the subproblem's cost
    weight: float  # that column is this times the cost

    def held(self, values: np.ndarray) -> np.ndarray:
        return values[self.columns] * self.scales


def stack(master: Program, parts: list[tuple[Instance, Joint]]) -> tuple[Program, list[slice]]:
    """The master's columns and rows come first. Also gives the columns of each part."""
    width = len(master.cost)
    weighed = np.isin([j.estimate for _, j in parts], master.matrix.indices)
    joining, blocks, lows, highs = [master.matrix], [], [master.row_lower], [master.row_upper]
    costs, uppers = [master.cost.copy()], [master.upper]
    for (instance, joint), in_rows in zip(parts, weighed, strict=True):
        program, count = instance.program, len(joint.columns)
        to_master = sparse.csr_array((joint.scales, (range(count), joint.columns)), (count, width))
        moving = np.diff(instance.limits[:, :count].indptr) > 0
        limits, limited = instance.limits[moving], instance.limited[moving]
        fixed = instance.at(np.zeros(count))
        fixed.upper[limited] = program.upper[limited]
        joining += [instance.shift[:, :count] @ to_master, -limits[:, :count] @ to_master]
        rows = [program.matrix, sparse.eye_array(len(program.cost), format="csr")[limited]]
        lows += [fixed.row_lower, np.full(len(limited), -np.inf)]
        highs += [fixed.row_upper, limits[:, [count]].toarray().ravel()]
        if in_rows:  # else the cost goes straight into the objective, which is much quicker
            joining.append(sparse.csr_array(([-1.0], ([0], [joint.estimate])), (1, width)))
            rows.append(sparse.csr_array(joint.weight * program.cost[None]))
            lows.append(np.zeros(1))
            highs.append(np.zeros(1))
        costs.append(master.cost[joint.estimate] * joint.weight * program.cost)
        costs[0][joint.estimate] = 0
        blocks.append(sparse.vstack(rows))
        uppers.append(fixed.upper)
    right = sparse.block_diag([sparse.csr_array((len(master.row_lower), 0)), *blocks])
    edges = np.cumsum([len(cost) for cost in costs]).tolist()
    stacked = replace(
        master,
        matrix=sparse.hstack([sparse.vstack(joining), right], format="csr"),
        row_lower=np.concatenate(lows),
        row_upper=np.concatenate(highs),
        cost=np.concatenate(costs),
        lower=np.concatenate([master.lower, *(part.program.lower for part, _ in parts)]),
        upper=np.concatenate(uppers),
        integer=np.concatenate([master.integer, *(part.program.integer for part, _ in parts)]),
    )
    spans = list(map(slice, edges, edges[1:]))
    if any(instance.broken for instance, _ in parts):
        stacked.lazy = Pool(partial(_broken, parts, spans))
    return stacked, spans


def _broken(
    parts: list[tuple[Instance, Joint]], spans: list[slice], values: np.ndarray
) -> Rows | None:
    """The parts' rows that a solution breaks, over the columns of the stacked program."""
    found, columns = [], sparse.eye_array(len(values), format="csr")
    for number, ((instance, joint), span) in enumerate(zip(parts, spans, strict=True)):
        if instance.broken and (rows := instance.broken(joint.held(values), values[span])):
            held = sparse.diags_array(joint.scales) @ columns[joint.columns]
            matrix = rows.matrix @ columns[span] - rows.limits[:, :-1] @ held
            found.append(Rows(matrix, rows.limits[:, [-1]], [(number, key) for key in rows.keys]))
    return Rows.joined(found) if found else None


def holding(stacked: Program, columns: np.ndarray, scales: np.ndarray, reports: Any) -> Instance:
    """A program as a subproblem that holds `scales` times these columns.

    They stay in it, at 0 and in no row. `reports` is over all columns, and a 1.
    """
    width, count = len(stacked.cost), len(columns)
    to_held = sparse.csr_array((1 / scales, (columns, range(count))), (width, count + 1))
    free = np.ones(width)
    free[columns] = 0

    def split(rows: Any) -> tuple[sparse.csr_array, sparse.csr_array]:
        inner = sparse.csr_array(rows @ sparse.diags_array(free))
        inner.eliminate_zeros()
        return inner, rows @ to_held

    def constant(values: np.ndarray) -> sparse.csr_array:
        places = range(len(values)), [count] * len(values)
        return sparse.csr_array((values, places), (len(values), count + 1))

    matrix, shift = split(stacked.matrix)
    # As in a template, a row that only limits one variable becomes its bound.
    alone = np.flatnonzero((np.diff(matrix.indptr) == 1) & np.isinf(stacked.row_lower))
    alone = alone[matrix.data[matrix.indptr[alone]] == 1]
    limited, first = np.unique(matrix.indices[matrix.indptr[alone]], return_index=True)
    bounding = alone[first]
    kept = np.setdiff1d(np.arange(matrix.shape[0]), bounding)
    program = replace(
        stacked,
        matrix=matrix[kept],
        row_lower=stacked.row_lower[kept],
        row_upper=stacked.row_upper[kept],
        lower=np.where(free, stacked.lower, 0.0),
        upper=np.where(free, stacked.upper, 0.0),
        row_of={},
        lazy=None,
    )

    def broken(held: np.ndarray, values: np.ndarray) -> Rows | None:
        if rows := stacked.lazy.broken(values + to_held[:, :count] @ held):
            inner, moved = split(rows.matrix)
            return Rows(inner, constant(rows.limits.toarray().ravel()) - moved, rows.keys)
        return None

    inner, moved = split(reports[:, :width])
    reports = sparse.hstack([inner, moved + constant(reports[:, [width]].toarray().ravel())], "csr")
    limits = constant(stacked.row_upper[bounding]) - shift[bounding]
    return Instance(program, shift[kept], limited, limits, reports, stacked.lazy and broken)
