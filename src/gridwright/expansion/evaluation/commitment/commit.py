"""Integer unit commitment of some hours of a system that has nothing left to build."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridwright.expansion.evaluation.commitment.burning import without_burning
from gridwright.expansion.evaluation.commitment.find import find_commitment
from gridwright.expansion.evaluation.commitment.state import Search
from gridwright.expansion.problem.system import System
from gridwright.operation.component import Solved
from gridwright.operation.year import OperatingYear
from gridwright.solve.backends import open_solver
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
) -> Committed:
    """No worse than with the `known` commitments."""
    program, unit, hours = instance.at(held), system.money_unit, system.hours
    year = year.during(system.hours)
    search = Search(system, open_solver(program, settings), name)
    search.solver.max_nodes, thermal = max_nodes, search.thermal
    best, bound = find_commitment(
        search, None if known is None else thermal.commitments_in(hours, known)
    )
    surplus_mw = (-system.setup.places.demand_mw(year)).clip(min=0).sum()
    final, bound = without_burning(search, best, bound, surplus_mw)  # its duals are prices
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


def status_of(done: list[Committed], gap_is_open: bool) -> Status:
    """A limit of nodes matters only if the gap is open. The clock may have changed any answer."""
    status = gravest(batch.status for batch in done)
    return status if gap_is_open or status == "time_limit" else "optimal"
