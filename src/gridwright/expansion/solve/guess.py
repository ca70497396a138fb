"""A first decision for the decomposition: quick to find, and near enough."""

from dataclasses import replace

import numpy as np

from gridwright.expansion.model.master import Goal, Master
from gridwright.expansion.model.risk import Risk
from gridwright.expansion.situations import Situation, mean_of
from gridwright.expansion.solve.whole import Whole
from gridwright.expansion.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.settings import SolverSettings

FEW_HOURS, MORE_HOURS, MOST_HOURS = 24, 60, 400  # that are kept of a stage
GOLDEN = 0.618  # moves each period's sample on, so that together they meet every hour of the day


def rough_guess(
    system: System, situations: list[Situation], goal: Goal, settings: SolverSettings
) -> tuple[np.ndarray, float, np.ndarray]:
    """With no commitment, a sample of each period's hours, and candidates built in part: the
    master's decision, the cost, and the ties' prices by situation. Many futures get that for their
    mean."""
    futures = len(situations) // len({x.stage.number for x in situations})
    if futures > 1:
        situations, goal = mean_of(situations), replace(goal, risk=Risk())
    periods = [hours for _, hours in system.hours.groupby("period")]
    wanted = (
        FEW_HOURS
        if len(system.hours) <= 4 * FEW_HOURS
        else np.clip(4 * len(periods), MORE_HOURS, MOST_HOURS)
    )
    samples = []
    for p, hours in enumerate(periods):
        kept = min(int(np.ceil(wanted / len(periods))), len(hours))
        rows = ((np.arange(kept) + p * GOLDEN % 1) * len(hours) / kept).astype(int)
        samples.append(
            system.during(hours.iloc[rows], formulation="dispatch", sampled=len(hours) / kept)
        )
    whole = Whole(replace(system, formulation="dispatch"), situations, goal, samples)
    solution = (
        open_solver(whole.program, settings).solve_relaxed().require("the first guess of a plan")
    )
    master = whole.master
    return (
        master.repeated(solution.values, futures),
        solution.objective * master.unit,
        np.tile(master.tie_prices(solution.duals), (futures, 1)),
    )


def even_guess(master: Master, levels_mwh: np.ndarray | None) -> np.ndarray:
    """Where nothing is built: the same budgets and levels for every period, by default half
    full."""
    program, sharing = master.program, master.sharing
    values = np.clip(0.0, program.lower, program.upper)
    if master.emission_tie is not None:
        values[master.budgets[..., master.emission_tie]] = -values[
            program.columns(program.model.allowance), None
        ]
    sizes = np.array([master.system.most_level(carrier, ()) for carrier in master.system.carriers])
    levels = sizes / 2 if levels_mwh is None else np.clip(levels_mwh, 0, sizes)
    values[master.ends[..., :2]] = levels.reshape(-1, 1) / sharing.level_step
    return values[master.decision]
