"""Binary unit commitment of a system that has nothing left to build."""

import logging
import time

import pandas as pd

from gridwright.expansion.model.operation import stage_programs
from gridwright.expansion.search.find import find_commitment
from gridwright.expansion.solve.schedule import commitment_values, schedule_tables
from gridwright.expansion.stages import Stage
from gridwright.expansion.system import System
from gridwright.results.result import Result
from gridwright.solve.backends import open_solver
from gridwright.solve.settings import SolverSettings
from gridwright.solve.solver import progress_line, relative_gap

log = logging.getLogger(__name__)


def operate(
    system: System, stage: Stage, settings: SolverSettings, known: pd.DataFrame | None = None
) -> Result:
    """The hourly tables and a summary for one year, no worse than with `known` commitments."""
    began = time.perf_counter()
    (program,) = stage_programs(system, [stage])
    solver, m, unit = open_solver(program, settings), program.model, system.money_unit
    online = program.columns(m.online)
    start = None if known is None else commitment_values(system, known)
    name = f"stage {stage.number} validation"
    best, bound = find_commitment(system, solver, start, name)
    # With commitments held, the duals of the balance are prices.
    final = solver.solve_pinned(online, best.values[online].round()).require(name)

    tables = schedule_tables(system, stage, program, final)
    cost, seconds = final.objective * unit, time.perf_counter() - began
    bound = min(bound * unit, cost)
    log.info(progress_line(f"{name}, done", cost, bound, seconds))

    def yearly(table: str, column: str) -> float:
        values = tables[table][column].fillna(0.0).to_numpy()
        return round(
            float((values.reshape(-1, len(system.hours)) @ system.hours["weight"]).sum()), 6
        )

    missed = final.values[program.columns(m.renewable_shortfall)][0]
    late = seconds >= settings.time_limit_s and relative_gap(cost, bound) > settings.mip_gap
    summary = {
        "operating_cost": cost,
        "operating_cost_bound": bound,
        "gap": relative_gap(cost, bound),
        "status": "time_limit" if late else "optimal",
        "solve_s": seconds,
        "unserved_mwh": yearly("zones", "unserved_mw"),
        "spilled_mwh": yearly("zones", "spilled_mw"),
        "reserve_shortfall_mwh": yearly("reserve", "shortfall_mw"),
        "renewable_shortfall_mwh": round(max(float(missed) * unit, 0.0), 6),
        "curtailed_mwh": yearly("dispatch", "curtailed_mw"),
        "starts": yearly("dispatch", "start"),
    }
    return Result(summary, tables)
