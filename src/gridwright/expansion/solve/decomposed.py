"""Solve by Benders decomposition: a master for investment, and warm LPs for operation."""

import itertools
import math
import time
from dataclasses import replace

import numpy as np

from gridwright.expansion.model.investment import master_model
from gridwright.expansion.solve.stage_costs import StageCosts
from gridwright.expansion.solve.whole import Found, solve_relaxed
from gridwright.expansion.stages import Stage
from gridwright.expansion.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.benders import Benders
from gridwright.solve.cuts import Cuts, Evaluation, Journal
from gridwright.solve.program import compile_model
from gridwright.solve.settings import SolverSettings
from gridwright.solve.stabilise import InOut, Nearest

# At exactly nothing built the duals are degenerate, and the cut promises far too much.
NUDGE = 1e-4
REACH = 0.5  # the longest move of one asset in a full step, as a share of peak demand
ROUGH_HOURS = 24  # the model for the first guess keeps one to three times this many hours
EARLY_SHARE = 0.05  # of the gap still open: how roughly early rounds may price the renewable share
MILD = 3.0  # fractional plans pay this many times the guessed price for missing that share


def solve_decomposed(
    system: System, stages: list[Stage], settings: SolverSettings, journal: Journal | None = None
) -> Found:
    began = time.perf_counter()
    shape = (len(stages), len(system.assets))
    guess, rough_cost, prices = solve_relaxed(_rough(system), stages, settings)
    operation = StageCosts(system, stages, settings, prices)
    # Any penalty above the share's price gives the same optimum, and a mild one is quicker to find.
    penalty = system.requirements.renewable_penalty
    mild = float(np.clip(MILD * prices.max(), penalty / 20, penalty))
    fractional = True
    unit = max(abs(rough_cost), 1.0) / 1000  # the master's objective is then near 1,000
    yearly = 1000 * unit / sum(stage.present_worth for stage in stages)
    tolerance = settings.mip_gap / 4 * yearly  # for finding the price of the renewable share

    def evaluate(point: np.ndarray) -> Evaluation:
        steps = point.reshape(shape)
        nudged = np.maximum(steps, min(NUDGE, max(settings.mip_gap / 10, 1e-7)))
        if fractional:
            early = max(tolerance, EARLY_SHARE * min(benders.open_gap, 0.1) * yearly)
            costs, bounds, slopes = operation.solve(nudged, nudged, early, mild)
        else:
            costs, bounds, slopes = operation.solve(nudged, nudged, tolerance)
        back = (slopes * (steps - nudged)).sum(axis=1)
        by_stage = np.kron(np.eye(len(stages)), np.ones(shape[1])) * slopes.ravel() / unit
        return Evaluation(
            point, Cuts.through(point, (bounds + back) / unit, by_stage), (costs + back) / unit
        )

    m = master_model(system, stages, unit)
    program = compile_model(m)
    master = open_solver(program, settings)
    master.just_branch = True
    decision, estimates = program.columns(m.steps), program.columns(m.estimate)
    whole = program.integer[decision]
    master.set_bounds(estimates, operation.floor() / unit, np.inf)
    benders = Benders(master, decision, estimates, evaluate, journal)

    def cost(evaluation: Evaluation) -> float:
        return (
            program.cost[decision] @ evaluation.point + program.cost[estimates] @ evaluation.values
        )

    def time_left() -> float:
        return settings.time_limit_s - (time.perf_counter() - began)

    lengths = np.tile([asset.step_mw / system.peak_mw for asset in system.assets], len(stages))
    nearest = Nearest(master, decision, lengths)
    name = f"{system.formulation} plan"

    # Fractional plans are quick to search, and their cuts hold for whole ones too.
    master.set_integer(decision, False)
    benders.visit(guess.ravel())
    relaxed = benders.run(
        cost,
        settings.mip_gap / 2,
        time_left(),
        f"{name} (relaxed)",
        stabiliser=InOut(lengths, reach=REACH),
        unit=unit,
    )
    assert relaxed.best is not None
    nearest.anchor = relaxed.best.point
    master.set_integer(decision[whole], True)
    fractional = False
    benders.forget_costs()  # they were rough, and had the mild penalty
    outcome = benders.run(
        cost,
        settings.mip_gap,
        time_left(),
        name,
        stabiliser=nearest,
        bound=relaxed.bound,
        unit=unit,
    )
    assert outcome.best is not None  # every plan can be operated
    steps = outcome.best.point.reshape(shape)
    costs, _, _ = operation.solve(steps, steps, tolerance / 4)
    return Found(
        outcome.status, steps, costs, outcome.bound * unit, relaxed.history + outcome.history
    )


def _rough(system: System) -> System:
    """The same system with no commitment and only some of its hours: quick, and near enough."""
    count = len(system.hours)
    if count <= 4 * ROUGH_HOURS:
        every = max(count // ROUGH_HOURS, 1)
    else:  # a step that shares no factor with 24 meets every hour of the day
        every = next(
            n for n in itertools.count(max(count // (3 * ROUGH_HOURS), 5)) if math.gcd(n, 24) == 1
        )
    hours = system.hours[system.hours["hour"] % every == 0]
    weight = hours["weight"] * system.hours["weight"].sum() / hours["weight"].sum()
    rough = system.during(hours.assign(weight=weight))
    return replace(rough, formulation="dispatch", money_unit=float(weight.mean()))
