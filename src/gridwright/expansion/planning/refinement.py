"""Add the periods that prove a plan wrong over the full year, and plan again."""

import logging
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from gridwright.expansion.evaluation.costs import discounted
from gridwright.expansion.evaluation.full_year import run_full_year
from gridwright.expansion.planning.loop import Trial
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.summary import FullYear
from gridwright.scenarios.clustering import Picks
from gridwright.scenarios.periods import picked_periods
from gridwright.scenarios.settings import Stretches
from gridwright.solve.settings import SolverSettings
from gridwright.solve.workers.parallel import parallel_map

log = logging.getLogger(__name__)

EXTREMES_A_STAGE, SPLITS_A_ROUND = 2, 3


class Refinement:
    """The full year is that of one scenario, so periods are first refined for that."""

    def __init__(self, problem: Problem, picks: Picks, solver: SolverSettings) -> None:
        assert isinstance(problem.settings.periods, Stretches)
        self.problem, self.asked, self.picks = problem, problem.settings.periods, picks
        self.solver = solver
        self.rounds: list[dict[str, float]] = []
        self.scouting = len(problem.scenarios.each) > 1

    def next_problem(self) -> Problem:
        self.scouting &= len(self.rounds) < self.asked.refinements
        problem = replace(self.problem, periods=picked_periods(self.problem.case, self.picks))
        return problem.in_series_scenario() if self.scouting else problem

    def revise(self, trial: Trial) -> Problem | Trial:
        picks, last = self.picks, len(self.rounds) >= self.asked.refinements
        trial.full_years = self._full_years(trial, rough=not last)
        more = _with_extremes(
            picks, [_dear_stretches(trial.problem, picks, x) for x in trial.full_years]
        )
        if _error(trial, worth := _worth(trial, by_stage=self.scouting)) > self.asked.tolerance:
            more = _with_splits(more, picks, trial, worth)
        if more.stands_for.equals(picks.stands_for):
            last, self.scouting = not self.scouting, False
        summaries = (year.summary for year in trial.full_years)
        gap = trial.problem.settings.series_gap
        if last and any(x["gap"] > gap and x["status"] == "optimal" for x in summaries):
            trial.full_years = self._full_years(trial, rough=False)
        self.rounds.append(figures := _figures(trial))
        log.info(
            "With %(periods)d periods: error %(estimate_error).4f, %(unserved_mwh).0f MWh shed",
            figures,
        )
        if last:
            return trial
        self.picks = more
        return self.next_problem().aiming(near=trial.plan["plan"])

    def _full_years(self, trial: Trial, rough: bool) -> list[FullYear]:
        stages, threads = trial.problem.settings.stage_numbers, self.solver.threads
        alone = self.solver.model_copy(update={"threads": max(threads // len(stages), 1)})
        work = partial(run_full_year, trial.problem, alone, trial.plan, rough=rough)
        return parallel_map(work, stages[::-1], threads)[::-1]  # late stages take longest


def _costs(trial: Trial) -> tuple[np.ndarray, np.ndarray]:
    """By stage: a year's operation over the full year, and in the representative periods."""
    full, picked = np.array(
        [
            (x.summary["operating_cost"], x.summary["picked_operating_cost"])
            for x in trial.full_years
        ]
    ).T
    return full, picked


def _figures(trial: Trial) -> dict[str, float]:
    problem, shed = trial.problem, [x.summary["totals"]["unserved_mwh"] for x in trial.full_years]
    cost, picked = (discounted(problem, trial.plan["operating_cost"], x) for x in _costs(trial))
    return {
        "periods": problem.periods.summary["periods"],
        "scenarios": len(problem.scenarios.each),
        "picked_cost": picked,
        "whole_series_cost": cost,
        "estimate_error": _error(trial, _worth(trial)),
        "unserved_mwh": np.dot(shed, problem.settings.stages),
    }


def _worth(trial: Trial, by_stage: bool = False) -> np.ndarray:
    """How much each stage's error counts. Errors that cancel for one scenario may not for the
    others, so `by_stage` gives them all one sign."""
    worth = np.array([stage.present_worth for stage in trial.problem.stages])
    return np.copysign(worth, np.subtract(*_costs(trial))) if by_stage else worth


def _error(trial: Trial, worth: np.ndarray) -> float:
    full, picked = _costs(trial)
    cost = discounted(trial.problem, trial.plan["operating_cost"], full)
    return float(abs((full - picked) @ worth) / max(abs(cost), 1.0))


def _dear_stretches(problem: Problem, picks: Picks, year: FullYear) -> pd.Index:
    """Those that fall short, the dearest first."""
    rules, short = problem.requirements, year["series_hours"]
    cost = (
        rules.lost_load_cost * short["unserved_mw"]
        + rules.reserve_penalty * short["reserve_shortfall_mw"]
    )
    last = (problem.periods.summary["series_hours"] - 1) // picks.length
    sums = pd.DataFrame({"shed": short["unserved_mw"], "cost": cost * short["weight"]})
    sums = sums.groupby((short["position"] // picks.length).clip(upper=last)).sum()
    matters = (sums["shed"] > 1e-3) | (sums["cost"] > 1e-3 * abs(year.summary["operating_cost"]))
    return sums.loc[matters, "cost"].sort_values(ascending=False).index


def _with_extremes(picks: Picks, dearest: list[pd.Index]) -> Picks:
    """The worst stretches that are not yet modelled as they are then stand for themselves."""
    stands_for, extreme = picks.stands_for.copy(), set(picks.extreme)
    for stretches in dearest:
        for d in [d for d in stretches if d not in picks.extreme][:EXTREMES_A_STAGE]:
            others = stands_for.index[(stands_for == d) & (stands_for.index != d)]
            if len(others):  # it stood for others, so the nearest of them in time takes over
                stands_for[others] = others[np.abs(others - d).argmin()]
            stands_for[d] = d
            extreme.add(d)
    return Picks(picks.length, stands_for.sort_index(), frozenset(extreme))


def _with_splits(picks: Picks, before: Picks, trial: Trial, worth: np.ndarray) -> Picks:
    """Split the clusters whose period misjudges them most: the stretches that cost least like it
    get a period of their own, the one nearest to their mean."""
    years = list(zip(worth, trial.full_years, strict=True))
    real = sum(w * year["series"]["charged"] for w, year in years)
    assumed = sum(w * year["picked"].set_index("period")["charged"] for w, year in years)
    period = pd.Series(trial.problem.periods["order"]["period"].to_numpy(), before.stands_for.index)
    error, stands_for = (real - period.map(assumed)).dropna(), picks.stands_for.copy()
    error = error[(stands_for[error.index] != error.index) & ~error.index.isin(picks.extreme)]
    by_cluster = error.groupby(stands_for).sum()
    for centre in by_cluster.abs().nlargest(SPLITS_A_ROUND).index:
        off = error[stands_for[error.index] == centre] * np.sign(by_cluster[centre])
        if len(unlike := off[off >= off.mean() - 1e-9 * abs(off.mean())]) and off.max() > 0:
            stands_for[unlike.index] = (unlike - unlike.mean()).abs().idxmin()
    return replace(picks, stands_for=stands_for)
