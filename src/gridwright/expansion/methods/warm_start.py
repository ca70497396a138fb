"""A first decision for the decomposition: quick to find, and near enough."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.expansion.methods.extensive_form import ExtensiveForm
from gridwright.expansion.model.master import Master
from gridwright.expansion.problem.goal import Goal, Risk
from gridwright.expansion.problem.system import System
from gridwright.expansion.problem.years import by_group, mean_of
from gridwright.operation.year import OperatingYear
from gridwright.solve.backends import open_solver
from gridwright.solve.settings import SolverSettings

FEW_HOURS, MORE_HOURS, MOST_HOURS = 24, 60, 400  # that are kept of a year
MOST_PERIODS, LAYERS = 60, 15
DECISION_HOURS = 14_000  # decisions times hours; each is a dense column of the LP
BARRIER_FROM = 55_000  # rows
GOLDEN = 0.618  # moves each period's sample on, so that together they meet every hour of the day


class WarmStart:
    """A plan with no commitment, for a sample of each period's hours, with fractional builds.
    Many scenarios get that for their mean, or for the hardest where each must meet a limit."""

    def __init__(
        self, system: System, years: list[OperatingYear], goal: Goal, settings: SolverSettings
    ) -> None:
        if len({year.node for year in years}) < len(years):
            years = mean_of(_hardest(system, years) if system.limits else years)
        goal = replace(goal, risk=Risk(), held=goal.near if goal.held is None else goal.held)
        affordable = max(DECISION_HOURS // max(len(system.decisions), 1), FEW_HOURS)
        # By period of the study, the one that stands for it.
        system, self.stand_ins = _with_few_periods(system, years[-1], affordable)
        system = system.set_up_with(formulation="dispatch")
        wanted = np.clip(4 * len(system.periods), MORE_HOURS, MOST_HOURS)
        wanted = FEW_HOURS if len(system.hours) <= 4 * FEW_HOURS else wanted
        wanted = 2 * MORE_HOURS if len(self.stand_ins) > len(system.periods) else wanted
        wanted, samples = min(wanted, affordable), []
        for p, hours in enumerate(period.hours for period in system.periods):
            kept = min(int(np.ceil(wanted / len(system.periods))), len(hours))
            rows = ((np.arange(kept) + p * GOLDEN % 1) * len(hours) / kept).astype(int)
            samples.append(replace(system, hours=hours.iloc[rows], sampled=len(hours) / kept))
        form = ExtensiveForm(system, years, goal, samples)
        solver = open_solver(form.program, settings)
        solver.interior = len(form.program.row_lower) > BARRIER_FROM
        self.master, self.solution = form.master, solver.solve_relaxed().require("the warm start")
        self.cost = self.solution.objective * form.master.unit

    def _years_like(self, master: Master) -> list[int]:
        at_node = {year.node: s for s, year in enumerate(self.master.years)}
        return [at_node[year.node] for year in master.years]

    def limit_prices(self, master: Master) -> np.ndarray:
        return self.master.limit_prices(self.solution.duals)[self._years_like(master)]

    def decision_for(self, master: Master) -> np.ndarray:
        """Levels are taken over if both masters have the same ones, and are otherwise 0."""
        rough, found, like = self.master, self.solution.values, self._years_like(master)
        values, budgets = np.zeros(len(master.program.cost)), found[rough.budgets]
        values[master.invested] = found[rough.invested]
        mean = np.average(budgets, axis=1, weights=rough.coupling.weight, keepdims=True)
        budgets = budgets[:, self.stand_ins] if len(master.coupling.periods) > 1 else mean
        budgets += mean - np.average(budgets, axis=1, weights=master.coupling.weight, keepdims=True)
        scale = rough.coupling.budget_step / master.coupling.budget_step
        values[master.allowances] = scale * found[rough.allowances][like]
        values[master.budgets] = scale * budgets[like]
        for mine, theirs in zip(master.levels, (rough.levels[s] for s in like), strict=True):
            if mine.ends.shape == theirs.ends.shape:
                values[mine.ends] = found[theirs.ends]
                values[mine.offsets[mine.offsets >= 0]] = found[theirs.offsets[mine.offsets >= 0]]
        return values[master.decision]


def _hardest(system: System, years: list[OperatingYear]) -> list[OperatingYear]:
    """At each node, the scenario whose last year has the highest net load."""
    groups = by_group(years)[0]
    last = [year for year in groups if year.stage.number == groups[-1].stage.number]
    load = {year.group: system.net_load(year) @ system.hours["weight"] for year in last}
    nodes = dict.fromkeys(year.node for year in groups)
    return [
        max((x for x in groups if x.node == node), key=lambda x: load[x.group]) for node in nodes
    ]


def _with_few_periods(
    system: System, year: OperatingYear, most_hours: int
) -> tuple[System, np.ndarray]:
    """Too many periods leave too few hours of each. They are then ranked by net load and cut into
    layers, and the middle one stands for its layer, unlinked. The highest is a layer of its own."""
    hours, numbers = system.hours, system.hours["period"].unique()
    if len(numbers) <= min(MOST_PERIODS, most_hours // 4):
        return system, np.arange(len(numbers))
    by_period = pd.Series(system.net_load(year), hours.index).groupby(hours["period"])
    peak = by_period.max().idxmax()
    ranked = by_period.mean().drop(peak).sort_values(kind="stable").index.to_numpy()
    layers = [*np.array_split(ranked, min(LAYERS, most_hours // 6 - 1)), np.array([peak])]
    stands_for = pd.Series({p: layer[len(layer) // 2] for layer in layers for p in layer})
    weight = hours["weight"].groupby(hours["period"].map(stands_for)).sum() / by_period.size()
    kept = hours.assign(weight=hours["period"].map(weight)).dropna(subset="weight")
    fewer = replace(system, hours=kept, storable=[])
    return fewer, np.searchsorted(stands_for.sort_values().unique(), stands_for[numbers])


def even_start(master: Master, levels_mwh: np.ndarray | None) -> np.ndarray:
    """Where nothing is built: even budgets, and the same levels (half full) in every period."""
    values = np.clip(0.0, master.program.lower, master.program.upper)
    values[master.budgets] = values[master.allowances][:, None]
    sizes = np.array(master.system.sizes_mwh())
    levels = sizes / 2 if levels_mwh is None else np.clip(levels_mwh, 0, sizes)
    values[master.levels[0].ends[..., :2]] = levels.reshape(-1, 1) / master.coupling.level_step
    return values[master.decision]
