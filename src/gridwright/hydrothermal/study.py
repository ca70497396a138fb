"""A hydrothermal study: find the policy, simulate it, and compare it with foresight."""

import time

import numpy as np

from gridwright.case.case import Case
from gridwright.hydrothermal.collect import Runs, collect
from gridwright.hydrothermal.inflows import History, Inflows
from gridwright.hydrothermal.model import System
from gridwright.hydrothermal.settings import HydrothermalSettings
from gridwright.hydrothermal.standing import standing
from gridwright.results.result import Result
from gridwright.scenarios.water_settings import MONTH_H
from gridwright.solve.decomposition.cuts import Journal
from gridwright.solve.sddp.graph import Paths
from gridwright.solve.sddp.risk import MeanCVaR
from gridwright.solve.sddp.stopping import Stalled, StalledWithinInterval
from gridwright.solve.sddp.training import Sampling, Training
from gridwright.solve.settings import SolverSettings


def system_of(case: Case, settings: HydrothermalSettings) -> System:
    inflows = Inflows(History(case), settings)
    return System(*standing(case, settings), settings, inflows)


def training_of(system: System, solver: SolverSettings) -> Training:
    asked = system.settings
    sampling = Sampling(asked.streams, asked.seed, asked.simulations, asked.months)
    risk = MeanCVaR(asked.risk_weight, asked.confidence)
    return Training(system.graph(solver), risk, sampling, solver)


def run(
    case: Case,
    settings: HydrothermalSettings,
    solver: SolverSettings,
    journal: Journal | None = None,
) -> Result:
    """It starts from the cuts in `journal`, and adds its own."""
    began, system = time.perf_counter(), system_of(case, settings)
    rule = (Stalled if settings.risk_weight else StalledWithinInterval)(solver.mip_gap)
    with training_of(system, solver) as training:
        status = training.train(rule, settings.max_rounds, journal, MONTH_H)
        paths, simulated = training.simulated()
        costs, readings = training.foresee(
            paths.some(np.arange(settings.foresight_paths or len(paths.nodes)))
        )
        starts, real = system.inflows.real_paths()
        history = training.simulate(Paths(real[..., 0], real[..., 1])) if starts else None
    runs = Runs(paths, simulated, costs, readings, starts, history)
    solved = {"status": status, "solve_s": time.perf_counter() - began}
    return collect(system, training, runs, solved)
