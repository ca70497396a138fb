"""Add the periods that prove a plan wrong, and plan again."""

import logging
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import hours
from gridwright.expansion.plan import planning
from gridwright.expansion.pricing import discounted
from gridwright.expansion.problem import Problem, problem_of
from gridwright.expansion.requirements import SeriesRun
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.whole_series import run_whole_series
from gridwright.results.result import Result, packed
from gridwright.scenarios.clustering import Picks, cluster
from gridwright.scenarios.periods import picked_periods
from gridwright.scenarios.settings import Stretches
from gridwright.solve.parallel import parallel_map
from gridwright.solve.settings import SolverSettings

log = logging.getLogger(__name__)

EXTREMES_A_STAGE, SPLITS_A_ROUND = 2, 3


def refine_periods(
    case: Case,
    settings: ExpansionSettings,
    solver: SolverSettings,
    hydrology: Result | None = None,
    fuels: Result | None = None,
) -> Result:
    """A pack of the last `periods`, the `<formulation> plan` made on them, each `<formulation>
    series <stage>` of it, and the `rounds`.

    The whole series is that of the likeliest future, so periods are first refined for it alone."""
    asked, run = settings.periods, settings.series_run
    assert isinstance(asked, Stretches) and isinstance(asked.count, int)
    picks = cluster(case, asked.count, asked.hours, asked.keep_peak)
    rounds: list[dict[str, float]] = []
    plan, scouting = None, settings.uncertainty is not None
    while True:
        problem = problem_of(case, picked_periods(case, picks), settings, hydrology, fuels)
        last = len(rounds) >= asked.refinements
        if scouting := scouting and not last and len(problem.futures.each) > 1:
            problem = problem.likeliest()
        with planning(problem, solver, settings.refined, asked=settings, like=plan) as made:
            plan, add_side_studies = made
            series = _whole_series(problem, run, solver, plan, rough=not last)
            more = _with_extremes(picks, _by_stretch(case, picks, problem, series))
            worth = _worth(problem, series, by_stage=scouting)
            if _error(problem, plan, series, worth) > asked.tolerance:
                more = _with_splits(more, picks, problem, series, worth)
            if more.stands_for.equals(picks.stands_for):
                last, scouting = not scouting, False
            if last and any(
                own.summary["gap"] > run.gap and own.summary["status"] == "optimal"
                for own in series
            ):
                series = _whole_series(problem, run, solver, plan, rough=False)
            rounds.append(_round(problem, plan, series))
            log.info(
                "With %(periods)d periods: error %(estimate_error).4f, %(unserved_mwh).0f MWh shed",
                rounds[-1],
            )
            if last:
                add_side_studies()
                break
        picks = more
    parts = {
        "periods": problem.periods,
        f"{settings.refined} plan": plan,
        "rounds": Result({}, {"refinement": pd.DataFrame(rounds)}),
    }
    return packed(
        parts | {f"{settings.refined} series {stage}": own for stage, own in enumerate(series, 1)}
    )


def _whole_series(
    problem: Problem, run: SeriesRun, solver: SolverSettings, plan: Result, rough: bool
) -> list[Result]:
    stages = [stage.number for stage in problem.stages]
    alone = solver.model_copy(update={"threads": max(solver.threads // len(stages), 1)})
    work = partial(run_whole_series, problem, run, alone, plan, rough=rough)
    return parallel_map(work, stages[::-1], solver.threads)[::-1]  # late stages take longest


def _round(problem: Problem, plan: Result, series: list[Result]) -> dict[str, float]:
    stages = pd.DataFrame([own.summary for own in series])
    cost, picked = (
        discounted(problem, plan["operating_cost"], stages[c])
        for c in ("operating_cost", "picked_operating_cost")
    )
    return {
        "periods": problem.periods.summary["periods"],
        "scenarios": len(problem.futures.each),
        "picked_cost": picked,
        "whole_series_cost": cost,
        "estimate_error": _error(problem, plan, series, _worth(problem, series)),
        "unserved_mwh": stages["unserved_mwh"] @ [stage.years for stage in problem.stages],
    }


def _missed(series: list[Result]) -> np.ndarray:
    """By stage: the yearly cost that the picked periods leave out."""
    return np.array(
        [s.summary["operating_cost"] - s.summary["picked_operating_cost"] for s in series]
    )


def _worth(problem: Problem, series: list[Result], by_stage: bool = False) -> np.ndarray:
    """How much each stage's error counts. Errors that cancel for one future may not for the
    others, so `by_stage` gives them all one sign."""
    worth = np.array([stage.present_worth for stage in problem.stages])
    return np.copysign(worth, _missed(series)) if by_stage else worth


def _error(problem: Problem, plan: Result, series: list[Result], worth: np.ndarray) -> float:
    operating = np.array([own.summary["operating_cost"] for own in series])
    cost = discounted(problem, plan["operating_cost"], operating)
    return float(abs(_missed(series) @ worth) / max(abs(cost), 1.0))


def _by_stretch(
    case: Case, picks: Picks, problem: Problem, series: list[Result]
) -> list[pd.Series]:
    """For each stage: what falling short costs in each stretch that does, the dearest first."""
    rules, paid = problem.requirements, []
    for own in series:
        short = own["series_hours"]
        cost = (
            rules.lost_load_cost * short["unserved_mw"]
            + rules.reserve_penalty * short["reserve_shortfall_mw"]
        )
        stretch = (short["position"] // picks.length).clip(
            upper=(len(hours(case)) - 1) // picks.length
        )
        by_stretch = (
            pd.DataFrame({"shed": short["unserved_mw"], "cost": cost * short["weight"]})
            .groupby(stretch)
            .sum()
        )
        matters = (by_stretch["shed"] > 1e-3) | (
            by_stretch["cost"] > 1e-3 * abs(own.summary["operating_cost"])
        )
        paid.append(by_stretch.loc[matters, "cost"].sort_values(ascending=False))
    return paid


def _with_extremes(picks: Picks, paid: list[pd.Series]) -> Picks:
    """The worst stretches that are not yet modelled as they are then stand for themselves."""
    stands_for, extreme = picks.stands_for.copy(), set(picks.extreme)
    for own in paid:
        for d in [d for d in own.index if d not in picks.extreme][:EXTREMES_A_STAGE]:
            others = stands_for.index[(stands_for == d) & (stands_for.index != d)]
            if len(others):  # it stood for others, so the nearest of them in time takes over
                stands_for[others] = others[np.abs(others - d).argmin()]
            stands_for[d] = d
            extreme.add(d)
    return Picks(picks.length, stands_for.sort_index(), frozenset(extreme))


def _with_splits(
    picks: Picks, before: Picks, problem: Problem, series: list[Result], worth: np.ndarray
) -> Picks:
    """Split the clusters whose period misjudges them most: the stretches that cost least like it
    get a period of their own, the one nearest to their mean."""
    real = sum(w * own["series"]["charged"] for w, own in zip(worth, series, strict=True))
    assumed = sum(
        w * own["picked"].set_index("period")["charged"]
        for w, own in zip(worth, series, strict=True)
    )
    period = pd.Series(problem.periods["order"]["period"].to_numpy(), before.stands_for.index)
    error = (real - period.map(assumed)).dropna()
    stands_for = picks.stands_for.copy()
    error = error[(stands_for[error.index] != error.index) & ~error.index.isin(picks.extreme)]
    by_cluster = error.groupby(stands_for).sum()
    for centre in by_cluster.abs().nlargest(SPLITS_A_ROUND).index:
        own = error[stands_for[error.index] == centre] * np.sign(by_cluster[centre])
        if len(unlike := own[own >= own.mean() - 1e-9 * abs(own.mean())]) and own.max() > 0:
            stands_for[unlike.index] = (unlike - unlike.mean()).abs().idxmin()
    return replace(picks, stands_for=stands_for)
