"""A first decision for the decomposition: quick to find, and near enough."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridwright.expansion.model.inputs import Inputs
from gridwright.expansion.model.master import Goal, Master
from gridwright.expansion.model.risk import Risk
from gridwright.expansion.situations import Situation, by_group, mean_of
from gridwright.expansion.solve.whole import Whole
from gridwright.expansion.system import System
from gridwright.solve.backends import open_solver
from gridwright.solve.settings import SolverSettings

FEW_HOURS, MORE_HOURS, MOST_HOURS = 24, 60, 400  # that are kept of a stage
MOST_PERIODS, LAYERS = 60, 15
BARRIER_FROM = 55_000  # rows
GOLDEN = 0.618  # moves each period's sample on, so that together they meet every hour of the day


class Guess(NamedTuple):
    master: Master
    values: np.ndarray
    periods: np.ndarray  # by period of the study: the one of `master` that stands for it
    cost: float
    tie_prices: np.ndarray  # by situation of the study

    def decision_for(self, master: Master) -> np.ndarray:
        return master.decision_like(self.master, self.values, self.periods)


def rough_guess(
    system: System, situations: list[Situation], goal: Goal, settings: SolverSettings
) -> Guess:
    """With no commitment, a sample of each period's hours, and candidates built in part. Many
    futures get that for their mean, or for the hardest where each must meet a yearly limit."""
    futures = len(situations) // len({x.stage.number for x in situations})
    if futures > 1:
        situations = mean_of(_hardest(system, situations) if system.ties else situations)
        goal = replace(goal, risk=Risk())
    system, stand_ins = _with_few_periods(system, situations[-1])
    periods = [hours for _, hours in system.hours.groupby("period")]
    wanted = (
        FEW_HOURS
        if len(system.hours) <= 4 * FEW_HOURS
        else np.clip(4 * len(periods), MORE_HOURS, MOST_HOURS)
    )
    wanted = 2 * MORE_HOURS if len(stand_ins) > len(periods) else wanted
    samples = []
    for p, hours in enumerate(periods):
        kept = min(int(np.ceil(wanted / len(periods))), len(hours))
        rows = ((np.arange(kept) + p * GOLDEN % 1) * len(hours) / kept).astype(int)
        samples.append(
            system.during(hours.iloc[rows], formulation="dispatch", sampled=len(hours) / kept)
        )
    whole = Whole(replace(system, formulation="dispatch"), situations, goal, samples)
    solver = open_solver(whole.program, settings)
    solver.interior = len(whole.program.row_lower) > BARRIER_FROM
    solution = solver.solve_relaxed().require("the first guess of a plan")
    master, prices = whole.master, whole.master.tie_prices(solution.duals)
    cost = solution.objective * master.unit
    return Guess(master, solution.values, stand_ins, cost, np.tile(prices, (futures, 1)))


def _hardest(system: System, situations: list[Situation]) -> list[Situation]:
    """The stages of the future whose last one has the highest net load."""
    groups, inputs = by_group(situations)[0], Inputs(system)
    last = [x for x in groups if x.stage.number == groups[-1].stage.number]
    worst = max(last, key=lambda x: inputs.net_load(x, system.hours.index) @ system.hours["weight"])
    return [replace(x, probability=1.0) for x in groups if x.group == worst.group]


def _with_few_periods(system: System, situation: Situation) -> tuple[System, np.ndarray]:
    """Too many periods leave too few hours of each. They are then ranked by net load and cut into
    layers, and the middle one stands for its layer, unlinked. The highest is a layer of its own."""
    hours, numbers = system.hours, system.hours["period"].unique()
    if len(numbers) <= MOST_PERIODS:
        return system, np.arange(len(numbers))
    net_load = pd.Series(Inputs(system).net_load(situation, hours.index), hours.index)
    by_period = net_load.groupby(hours["period"])
    peak = by_period.max().idxmax()
    ranked = by_period.mean().drop(peak).sort_values(kind="stable").index.to_numpy()
    layers = [*np.array_split(ranked, LAYERS), np.array([peak])]
    stands_for = pd.Series({p: layer[len(layer) // 2] for layer in layers for p in layer})
    weight = hours["weight"].groupby(hours["period"].map(stands_for)).sum() / by_period.size()
    kept = hours.assign(weight=hours["period"].map(weight)).dropna(subset="weight")
    fewer = system.during(kept, requirements=system.requirements._replace(linked=False))
    return fewer, np.searchsorted(stands_for.sort_values().unique(), stands_for[numbers])


def even_guess(master: Master, levels_mwh: np.ndarray | None) -> np.ndarray:
    """Where nothing is built: the same budgets and levels for every period, by default half
    full."""
    program, sharing = master.program, master.sharing
    values = np.clip(0.0, program.lower, program.upper)
    if master.emission_tie is not None:
        values[master.budgets[..., master.emission_tie]] = -values[master.allowances, None]
    sizes = np.array([master.system.most_level(carrier, ()) for carrier in master.system.carriers])
    levels = sizes / 2 if levels_mwh is None else np.clip(levels_mwh, 0, sizes)
    values[master.levels[0].ends[..., :2]] = levels.reshape(-1, 1) / sharing.level_step
    return values[master.decision]
