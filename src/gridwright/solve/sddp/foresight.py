"""Paths solved whole, each knowing all its noise."""

import numpy as np
from scipy import sparse

from gridwright.solve.backends import open_solver
from gridwright.solve.lp.program import Program
from gridwright.solve.sddp.graph import Graph, Paths
from gridwright.solve.sddp.policy import Policy
from gridwright.solve.sddp.subproblem import FUTURE_UNIT, ROWS_AT_ONCE, TOLERANCE, cut_rows
from gridwright.solve.settings import SolverSettings


def with_foresight(
    policy: Policy, paths: Paths, settings: SolverSettings
) -> tuple[np.ndarray, np.ndarray]:
    """By path: its discounted cost, and by step its `readings`. What is left at the end has the
    policy's cost to go. In each step, the nodes of all paths must have the same stage."""
    graph = policy.graph
    costs, readings = np.empty(len(paths.nodes)), [np.empty(0)] * len(paths.nodes)
    stages = [graph.nodes[n].stage for n in paths.nodes[0]]
    starts = np.cumsum([0, *(len(stage.program.cost) for stage in stages)])[:-1]
    noise = np.concatenate([stage.noise + at for stage, at in zip(stages, starts, strict=True)])
    outgoing, future = stages[-1].outgoing + starts[-1], stages[-1].future + starts[-1]
    read = sparse.block_diag([stage.readings for stage in stages], format="csr")
    for n in np.unique(paths.nodes[:, -1]):
        last, here = policy.subproblems[n], np.flatnonzero(paths.nodes[:, -1] == n)
        solver = open_solver(_chained(graph, paths.nodes[0], starts, last.least), settings)
        held = np.zeros(len(last.constants), dtype=bool)
        for p in here[np.lexsort(paths.outcomes[here].T[::-1])]:
            steps = zip(paths.nodes[p], paths.outcomes[p], strict=True)
            given = np.concatenate([graph.nodes[node].outcomes[k] for node, k in steps])
            solver.set_bounds(noise, given, given)
            while True:
                found = solver.solve(time_limit_s=np.inf).require("a path with foresight")
                to_go = found.values[future] * FUTURE_UNIT
                excess = (last.constants + last.slopes @ found.values[outgoing] - to_go) * ~held
                worst = np.argsort(-excess, kind="stable")[:ROWS_AT_ONCE]
                if not len(worst := worst[excess[worst] > TOLERANCE * max(abs(to_go), 1.0)]):
                    break
                rows = cut_rows(last.slopes[worst], outgoing, future)
                matrix = sparse.csr_array(rows, shape=(len(worst), len(solver.cost)))
                solver.add_rows(matrix, last.constants[worst] / FUTURE_UNIT, np.inf)
                held[worst] = True
            costs[p], readings[p] = found.objective, (read @ found.values).reshape(len(stages), -1)
    return costs, np.array(readings)


def _chained(graph: Graph, nodes: np.ndarray, starts: np.ndarray, least: float) -> Program:
    """The stages side by side, each starting from the state that the one before ends with."""
    stages = [graph.nodes[n].stage for n in nodes]
    parts = [stage.program for stage in stages]
    lower, upper, row_lower, row_upper = (
        np.concatenate([getattr(part, side) for part in parts])
        for side in ("lower", "upper", "row_lower", "row_upper")
    )
    cost = np.concatenate([part.cost * graph.discount**step for step, part in enumerate(parts)])
    future = stages[-1].future + starts[-1]
    cost[future], lower[future] = graph.discount ** len(parts) * FUTURE_UNIT, least / FUTURE_UNIT
    lower[stages[0].incoming] = upper[stages[0].incoming] = graph.initial
    taken, left = (
        np.array([getattr(stage, side) for stage in stages]) + starts[:, None]
        for side in ("incoming", "outgoing")
    )
    one = sparse.eye_array(len(cost), format="csr")
    links = one[taken[1:].ravel()] - one[left[:-1].ravel()]
    matrix = sparse.vstack([sparse.block_diag([part.matrix for part in parts]), links])
    row_lower, row_upper = (
        np.append(side, np.zeros(links.shape[0])) for side in (row_lower, row_upper)
    )
    integer = np.zeros(len(cost), dtype=bool)
    return Program(
        sparse.csr_array(matrix),
        row_lower,
        row_upper,
        cost,
        0.0,
        lower,
        upper,
        integer,
        None,
        {},
        {},
    )
