"""A plan's adequacy, and firm capacity raised until it meets a standard."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.expansion.planned_case import case_in_stage
from gridwright.expansion.pricing import written_down
from gridwright.expansion.problem import Problem
from gridwright.expansion.settings import Adequacy
from gridwright.expansion.solve.found import Found
from gridwright.expansion.solve.planner import Planner
from gridwright.results.result import Result

log = logging.getLogger(__name__)

MOST_ROUNDS = 10
AIM = 0.85  # of the standard, so that a step seldom just misses it
FIRST_SLOPE = (
    0.015  # of peak demand: the firm capacity taken to divide the hours by e, until it is known
)
FIGURES = [f"{key}{end}" for key in ("lolh", "lold", "eue_mwh", "events") for end in ("", "_error")]


def meet_standard(
    problem: Problem,
    planner: Planner,
    found: Found,
    plan: Result,
    asked: Adequacy,
    like: Result | None = None,
) -> tuple[Found, Result]:
    """The plan gains the tables of `add_adequacy`, and `adequacy_rounds`.

    `like` is a plan of the same study on other periods, whose firm capacity is tried first.
    """
    peaks = np.array([stage.peak_mw for stage in problem.stages])
    rounds: list[dict[str, float]] = []
    slopes, before = FIRST_SLOPE * peaks, None
    known: dict[str, Result] = {}

    def planned_with(needed: np.ndarray) -> tuple[Found, Result]:
        firmer = planner.solve(replace(found.master.goal, firm_mw=needed.tolist()))
        return firmer, written_down(problem, planner.situations, firmer)

    hint = like["operating_cost"]["firm_needed_mw"].to_numpy() if like else 0 * peaks
    if asked.max_lolh is not None and (hint > plan["operating_cost"]["firm_mw"] + 1e-6).any():
        rounds.append({"round": 1, "objective": plan.summary["objective"], "largest_lolh": np.nan})
        found, plan = planned_with(hint)
    while True:
        add_adequacy(problem, plan, asked, known)
        hours, firm = (
            plan["adequacy"]["lolh"].to_numpy(),
            plan["operating_cost"]["firm_mw"].to_numpy(),
        )
        rounds.append(
            {
                "round": len(rounds) + 1,
                "objective": plan.summary["objective"],
                "largest_lolh": hours.max(),
            }
        )
        log.info("Hours of shortfall a year, by stage: %s", hours.round(2).tolist())
        failing = hours > (np.inf if asked.max_lolh is None else asked.max_lolh)
        stuck = (plan["operating_cost"]["margin_shortfall_mw"] > 0).to_numpy()
        if not (failing & ~stuck).any() or len(rounds) == MOST_ROUNDS:
            break
        assert asked.max_lolh is not None
        if before is not None:
            fall, more = np.log(before[0].clip(min=1e-9) / hours.clip(min=1e-9)), firm - before[1]
            slopes = np.where(
                more > 1e-6, np.minimum(more / fall.clip(min=1e-9), 3 * slopes), slopes
            )
        step = np.maximum(
            slopes * np.log(hours.clip(min=1e-9) / (AIM * asked.max_lolh)), 0.002 * peaks
        )
        before = hours, firm
        found, plan = planned_with(
            np.where(failing & ~stuck, firm + step, found.master.goal.firm_mw)
        )
    plan.tables["adequacy_rounds"] = pd.DataFrame(rounds)
    return found, plan


def add_adequacy(
    problem: Problem, plan: Result, asked: Adequacy, known: dict[str, Result] | None = None
) -> None:
    """Tables `adequacy` (by stage) and `adequacy_hours` (by month and hour too).

    `known` keeps what was sampled, for a stage that the next plan leaves as it is.
    """
    from gridwright.reliability.assess import assess  # slow to import

    rows, hours, known = [], [], {} if known is None else known
    for stage in problem.stages:
        stands = plan["plan"].query("stage == @stage.number").round(3).to_csv()
        if (key := f"{stage.number} {stands}") not in known:
            known[key] = assess(
                case_in_stage(problem.case, plan["plan"], problem.stages[: stage.number]), asked
            )
        own = known[key]
        bound = own.summary.get("lolh_upper_bound", np.nan)
        row = {key: own.summary[key] for key in (*FIGURES, "years", "status")}
        rows.append(
            {
                "stage": stage.number,
                **row,
                "lolh_upper_bound": bound,
                "warnings": "\n".join(own.summary["warnings"]),
            }
        )
        hours.append(own["by_month_and_hour"].assign(stage=stage.number))
    plan.tables |= {"adequacy": pd.DataFrame(rows), "adequacy_hours": pd.concat(hours)}


def adequacy_summary(plan: Result, max_lolh: float | None) -> dict[str, Any]:
    """Lists by stage; and with a standard, whether it is met and what that has cost."""
    table, rounds = plan["adequacy"], plan["adequacy_rounds"]
    summary: dict[str, Any] = {key: table[key].tolist() for key in (*FIGURES, "years")}
    summary["lolh_upper_bound"] = [
        None if np.isnan(hours) else hours for hours in table["lolh_upper_bound"]
    ]
    if max_lolh is not None:
        cost = max(plan.summary["objective"] - rounds["objective"].iloc[0], 0.0)
        summary |= {
            "max_lolh": max_lolh,
            "met": bool((table["lolh"] <= max_lolh).all()),
            "cost": cost,
        }
    return summary
