"""Binary unit commitment of some hours of a system that has nothing left to build."""

import time
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridwright.expansion.search.burning import without_burning
from gridwright.expansion.search.find import find_commitment
from gridwright.expansion.search.state import Search
from gridwright.expansion.situations import Situation
from gridwright.expansion.solve.schedule import commitment_values, schedule_tables
from gridwright.expansion.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.settings import SolverSettings
from gridwright.solve.template import Instance


@dataclass
class Committed:
    """Money is for a year's passes of the hours."""

    tables: dict[str, pd.DataFrame]
    values: np.ndarray  # of the program's columns
    readings: np.ndarray
    cost: float  # without what is paid for missing budgets
    open_cost: float  # the most that other commitments could save
    late: bool


def commit(
    system: System,
    situation: Situation,
    instance: Instance,
    held: np.ndarray,
    settings: SolverSettings,
    name: str,
    known: pd.DataFrame | None = None,
) -> Committed:
    """No worse than with the `known` commitments."""
    began, program, unit = time.perf_counter(), instance.at(held), system.money_unit
    search = Search(system, open_solver(program, settings), name)
    best, bound = find_commitment(
        search, None if known is None else commitment_values(system, known), name
    )
    final, bound = without_burning(search, best, bound, name)  # its duals are prices
    tables = schedule_tables(system, situation, search.solver, final)
    relaxed = search.relaxed.values[search.online]
    sizes = [unit.capacity_mw for unit in system.units]
    part = np.abs(relaxed - relaxed.round()) @ system.hours["weight"].to_numpy() * sizes
    plants = system.case["generators"]["plant"]
    names = plants[[unit.names[0] for unit in system.units]].reset_index(drop=True)
    tables["fractional"] = pd.DataFrame({"generator": names, "fractional_mwh": part})[part > 1e-3]
    missed = program.columns(program.model.missed)
    return Committed(
        tables,
        final.values,
        instance.read(held, final.values),
        (final.objective - program.cost[missed] @ final.values[missed]) * unit,
        max(final.objective - bound, 0.0) * unit,
        time.perf_counter() - began >= settings.time_limit_s,
    )
