"""Integer unit commitment of some hours of a system that has nothing left to build."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridwright.expansion.evaluation.commitment.burning import without_burning
from gridwright.expansion.evaluation.commitment.find import find_commitment
from gridwright.expansion.evaluation.commitment.state import Search
from gridwright.expansion.problem.system import System
from gridwright.operation.component import Solved
from gridwright.operation.year import OperatingYear
from gridwright.solve.backends import open_solver
from gridwright.solve.lp.solver import Solution, Solver
from gridwright.solve.lp.template import Instance
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import Status, gravest


@dataclass
class Committed:
    """Money is for a year's passes of the hours."""

    tables: dict[str, pd.DataFrame]
    values: np.ndarray  # of the program's columns
    readings: np.ndarray
    cost: float  # without what is paid for missing budgets
    open_cost: float  # the most that other commitments could save
    status: Status  # any limit that ended a step of the search


def commit(
    system: System,
    year: OperatingYear,
    instance: Instance,
    held: np.ndarray,
    settings: SolverSettings,
    max_nodes: int,
    name: str,
    known: pd.DataFrame | None = None,
    prices: np.ndarray | None = None,
) -> Committed:
    """No worse than with the `known` commitments. `prices` are as for `_repriced`."""
    program, unit, hours = instance.at(held), system.money_unit, system.hours
    year = year.during(system.hours)
    search = Search(system, open_solver(program, settings), name)
    search.solver.max_nodes, thermal = max_nodes, search.thermal
    best, bound = find_commitment(
        search, None if known is None else thermal.commitments_in(hours, known)
    )
    surplus_mw = (-system.setup.places.demand_mw(year)).clip(min=0).sum()
    final, bound = without_burning(search, best, bound, surplus_mw)  # its duals are prices
    if prices is not None and np.isfinite(prices).any():
        final = _repriced(search.solver, final, prices)
    parts: dict[str, list[pd.DataFrame]] = {}
    for component in system.components:
        block = program.model.component(component.name)
        solved = Solved(block, hours, system.time, year, search.solver, final)
        for key, table in component.tables(solved).items():
            parts.setdefault(key, []).append(table)
    tables = {key: pd.concat(several, ignore_index=True) for key, several in parts.items()}
    relaxed = search.relaxed.values[search.online]
    part = np.abs(relaxed - relaxed.round()) @ hours["weight"].to_numpy()
    part *= [unit.capacity_mw for unit in thermal.units]
    plants = system.case["generators"]["plant"][[unit.names[0] for unit in thermal.units]]
    fractional = pd.DataFrame({"generator": plants.reset_index(drop=True), "fractional_mwh": part})
    tables["fractional"], missed = fractional[part > 1e-3], program.columns(program.model.missed)
    cost = (final.objective - program.cost[missed] @ final.values[missed]) * unit
    readings = instance.read(held, final.values)
    open_cost = max(final.objective - bound, 0.0) * unit
    return Committed(tables, final.values, readings, cost, open_cost, search.status)


def _repriced(solver: Solver, final: Solution, prices: np.ndarray) -> Solution:
    """With the duals that it has where budgets, then end levels, give way to their `prices`.

    Held to a figure that it just meets, such a row has any dual from nothing to its penalty.
    A row whose price is NaN stays.
    """
    program, m, known = solver.program, solver.program.model, np.isfinite(prices)
    rows = np.r_[program.rows(m.budget), program.rows(m.end_level)][known]
    slacks = program.columns([*m.missed.values(), *m.level_below.values(), *m.level_above.values()])
    slacks = slacks[np.r_[known, known[len(m.missed) :]]]
    cost = program.cost - prices[known] @ program.matrix[rows]
    changed = np.flatnonzero(cost != program.cost)
    solver.set_costs(changed, cost[changed])
    solver.set_row_bounds(rows, -np.inf, np.inf)
    held = np.union1d(np.flatnonzero(solver.integer), slacks)
    found = solver.solve_pinned(held, final.values[held].round())
    if not len(found.duals):
        return final
    return replace(final, duals=found.duals, reduced_costs=found.reduced_costs)


def status_of(done: list[Committed], gap_is_open: bool) -> Status:
    """A limit of nodes matters only if the gap is open. The clock may have changed any answer."""
    status = gravest(batch.status for batch in done)
    return status if gap_is_open or status == "time_limit" else "optimal"
