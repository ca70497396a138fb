"""Value a batch of projects, or one project at a batch of buses, in one scenario."""

import logging
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.order import in_name_order
from gridwright.operation.network.power_flow import Network
from gridwright.results.parts import attempt
from gridwright.results.result import Result
from gridwright.results.tidy import tidy
from gridwright.solve.settings import SolverSettings
from gridwright.valuation.dispatch import Dispatch, SecureDispatch
from gridwright.valuation.line_cases import LINE_TABLES, candidate_lines, with_line
from gridwright.valuation.lines import LINE_GAP
from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.siting import copy_name, siting_buses, with_copies
from gridwright.valuation.system import System

log = logging.getLogger(__name__)

BASE = ""  # the run with no project, as `project` names it
IDLE_MWH = 1e-3  # a project with less energy than this was never dispatched
FINEST_GAP = 1e-9


def value_projects(
    case: Case, settings: ValuationSettings, solver: SolverSettings, scenario: str, job: int
) -> Result:
    """Jobs count from 1. Each solves the base too, since its limits warm up all the rest."""
    units = case["generators"]
    projects = sorted(units.index[units["status"] == "candidate"])
    batch = slice(job - 1, None, settings.project_jobs)
    return _value(case, settings, solver, scenario, projects[batch], candidate_lines(case)[batch])


def scan_sites(
    case: Case, settings: ValuationSettings, solver: SolverSettings, scenario: str, job: int
) -> Result:
    """As `value_projects`, for copies of one project; each copy is named after its bus."""
    assert settings.siting is not None
    buses = sorted(siting_buses(case, settings))[job - 1 :: settings.siting.jobs]
    sited = with_copies(case, settings.siting.project, buses)
    return attempt(_value, sited, settings, solver, scenario, [*map(copy_name, buses)], [])


def _value(
    case: Case,
    settings: ValuationSettings,
    solver: SolverSettings,
    scenario: str,
    projects: list[str],
    lines: list[str],
) -> Result:
    began, case = time.perf_counter(), in_name_order(case)
    system, network = System(case, settings, scenario), Network(case)
    line_gap = min(solver.mip_gap, LINE_GAP if lines else 1.0)
    runs = _dispatch_all(SecureDispatch(system, network, solver), projects, scenario, line_gap)
    parts = [_tables(system, network, name, run) for name, run in runs.items()]
    parts += [_line_tables(case, system, network, solver, name, line_gap) for name in lines]
    tables = {
        table: pd.concat([part[table] for part in parts if table in part], ignore_index=True)
        for table in parts[0] | parts[-1]
    }
    summary = {
        "solve_s": time.perf_counter() - began,
        "islands": int(network.island.max()) + 1,
        "outages": int((~network.is_bridge).sum()) if settings.security == "n-1" else 0,
        "bridges": list(network.lines.index[network.is_bridge]),
        "dc_links": list(network.links.index),
    }
    return Result(summary, tables)


def _line_tables(
    case: Case, system: System, base: Network, solver: SolverSettings, name: str, gap: float
) -> dict[str, pd.DataFrame]:
    """The outages that the base leaves out stay out, so that like is compared with like."""
    network = Network(with_line(case, name))
    network.is_bridge |= network.lines.index.isin(base.lines.index[base.is_bridge])
    run = SecureDispatch(system, network, solver).solve(None, gap)
    tables = _tables(system, network, name, run)
    return {f"line_{table}": tables[table] for table in LINE_TABLES}


def _dispatch_all(
    dispatch: SecureDispatch, projects: list[str], scenario: str, base_gap: float
) -> dict[str, Dispatch]:
    """The base and each project, to the gap that the tolerance on LACE calls for."""
    system, loosest, began = dispatch.system, dispatch.solver.settings.mip_gap, time.perf_counter()
    base = dispatch.solve(None, loosest)

    def gap_for(output: np.ndarray) -> float:
        """At this gap, either of a saving's two optima uses half of the tolerance."""
        energy = system.hours @ output
        wanted = system.settings.lace_tolerance * energy / 2 / max(abs(base.cost), 1.0)
        return min(max(wanted, FINEST_GAP), loosest) if energy > IDLE_MWH else loosest

    def tightened(run: Dispatch, project: int | None, gap: float) -> Dispatch:
        enough = run.status != "optimal" or run.cost - run.bound <= gap * abs(run.cost)
        return run if enough else dispatch.solve(project, gap, run)

    runs, finest = {}, base_gap
    for count, name in enumerate(projects, 1):
        g = system.units.index.get_loc(name)
        gap = gap_for(system.most[:, g])  # first by all that it could give, then by what it does
        run = dispatch.solve(g, gap, base)
        while gap_for(run.output[:, g]) < gap:
            gap = gap_for(run.output[:, g])
            run = tightened(run, g, gap)
        runs[name], finest = run, min(finest, gap)
        if count % 20 == 0 or count == len(projects):
            seconds = time.perf_counter() - began
            log.info("%s: %d of %d valued, %.0f s", scenario, count, len(projects), seconds)
    base = tightened(base, None, finest)
    for name, run in runs.items():
        # The base is one way to run the system with the project, and it wins a tie.
        if run.cost >= base.cost - 1e-12 * abs(base.cost):
            runs[name] = replace(base, bound=min(run.bound, base.cost), status=run.status)
    return {BASE: base, **runs}


def _tables(
    system: System, network: Network, project: str, run: Dispatch
) -> dict[str, pd.DataFrame]:
    """Rows where nothing happens are left out, as a siting scan would have millions."""
    blocks, is_project = {"block": system.blocks}, system.units.index == project
    cost = system.running_cost(run.output, run.online)
    names = [*network.lines.index, None]  # no outage, numbered −1, picks the last
    binding = [
        (system.blocks[b], names[line], names[lost], value) for b, line, lost, value in run.binding
    ]
    tables = {
        "runs": pd.DataFrame({"cost": [run.cost], "bound": run.bound, "status": run.status}),
        "blocks": tidy(
            blocks,
            hours=system.hours,
            running_cost=cost.sum(axis=1) * system.hours,
            shed_mwh=run.shed.sum(axis=1) * system.hours,
            own_cost=cost[:, is_project].sum(axis=1) * system.hours,
            energy_mwh=run.output[:, is_project].sum(axis=1) * system.hours,
        ),
        "dispatch": tidy(
            blocks | {"generator": system.units.index}, output_mw=run.output, online=run.online
        ).query("output_mw > 0 or online > 0"),
        "shed": tidy(
            blocks | {"bus": network.buses}, shed_mw=run.shed, spilled_mw=run.spilled
        ).query("shed_mw > 0 or spilled_mw > 0"),
        "links": tidy(
            blocks | {"line": network.links.index}, forward_mw=run.forward, backward_mw=run.backward
        ),
        "binding": pd.DataFrame(
            binding, columns=["block", "line", "outage", "value_per_mw"]
        ).astype({"block": "str", "line": "str", "outage": "str", "value_per_mw": float}),
    }
    return {
        name: table.assign(project=project).astype({"project": "str"})
        for name, table in tables.items()
    }
