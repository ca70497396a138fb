"""A plan's adequacy, and firm capacity raised until it meets a standard."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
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
from gridwright.solve.parallel import parallel_map

log = logging.getLogger(__name__)

MOST_ROUNDS, MOST_EASINGS = 12, 3
AIM = 0.85  # of the standard, so that a step seldom just misses it
NEAR_ENOUGH = 1 / 3  # of the standard: easing from there saves about as little as the gap
FIRST_SLOPE = 0.02  # of peak demand: the firm capacity first taken to divide the hours by e
LEAST_STEP, LONGEST_STEP = 0.003, 0.1  # of peak demand
FIGURES = [f"{key}{end}" for key in ("lolh", "lold", "eue_mwh", "events") for end in ("", "_error")]


@dataclass
class _Bracket:
    """What is known of the firm capacity that one stage needs.

    Credits are fixed, so plans with the same firm capacity differ in their hours. A later
    finding therefore overrules an earlier one.
    """

    peak_mw: float
    most_hours: float
    short: tuple[float, float] | None = None  # MW and hours of a plan that fails
    ample: tuple[float, float] | None = None
    slope: float = FIRST_SLOPE

    def learn(self, firm_mw: float, hours: float) -> None:
        if hours <= self.most_hours:
            self.ample = firm_mw, hours
            return
        if self.short and firm_mw > self.short[0] + 1e-6:
            fall = max(math.log(self.short[1] / hours), 1e-9)
            self.slope = min((firm_mw - self.short[0]) / self.peak_mw / fall, 2 * self.slope)
        self.short = firm_mw, hours
        if self.ample and self.ample[0] <= firm_mw + LEAST_STEP * self.peak_mw:
            self.ample = None

    @property
    def can_ease(self) -> bool:
        if not (self.short and self.ample):
            return False
        wide = self.ample[0] - self.short[0] > 2 * LEAST_STEP * self.peak_mw
        return wide and self.ample[1] < NEAR_ENOUGH * self.most_hours

    def next_mw(self) -> float:
        """The hours are taken to fall exponentially with firm capacity."""
        assert self.short
        mw, hours = self.short
        fall = math.log(hours / (AIM * self.most_hours))
        if self.ample:
            share = fall / math.log(hours / max(self.ample[1], self.most_hours / 100))
            return mw + (self.ample[0] - mw) * min(max(share, 0.25), 1.0)
        return mw + self.peak_mw * min(max(self.slope * fall, LEAST_STEP), LONGEST_STEP)


def meet_standard(
    problem: Problem,
    planner: Planner,
    found: Found,
    plan: Result,
    asked: Adequacy,
    like: Result | None = None,
) -> tuple[Found, Result]:
    """The cheapest plan found that meets it, or else the last. It gains the tables of
    `add_adequacy`, and `adequacy_rounds`.

    `like` is a plan of the same study on other periods, whose firm capacity is tried first.
    """
    most, known = asked.max_lolh or math.inf, dict[str, Result]()
    brackets = [_Bracket(stage.peak_mw, most) for stage in problem.stages]
    rounds, passing = list[tuple[float, float]](), list[tuple[Found, Result]]()
    margin_mw, exhausted = found.master.goal.firm_mw, np.zeros(len(brackets), dtype=bool)

    def planned_with(needed: Iterable[float]) -> tuple[Found, Result]:
        firm_mw = [float(mw) for mw in needed]
        firmer = planner.solve(replace(found.master.goal, firm_mw=firm_mw))
        own = written_down(problem, planner.situations, firmer)
        # A step past all that can be built was only a guess, so no penalty is paid for it.
        reached = np.maximum(own["operating_cost"]["firm_mw"].to_numpy(), margin_mw)
        beyond = (own["operating_cost"]["margin_shortfall_mw"] > 0).to_numpy() & (reached < firm_mw)
        if not (beyond & ~exhausted).any():
            return firmer, own
        exhausted[beyond] = True
        return planned_with(np.where(beyond, reached, firm_mw))

    if like and asked.max_lolh:
        hint = like["operating_cost"]["firm_needed_mw"]
        if (hint > plan["operating_cost"]["firm_mw"] + 1e-6).any():
            rounds.append((plan.summary["objective"], math.nan))
            found, plan = planned_with(hint)
    while True:
        add_adequacy(problem, plan, asked, known, planner.settings.threads)
        hours, stages = plan["adequacy"]["lolh"].to_numpy(), plan["operating_cost"]
        rounds.append((plan.summary["objective"], hours.max()))
        log.info("Hours of shortfall a year, by stage: %s", hours.round(2).tolist())
        for bracket, mw, own in zip(brackets, stages["firm_mw"], hours, strict=True):
            bracket.learn(mw, own)
        stuck = stages["margin_shortfall_mw"] > [LEAST_STEP * b.peak_mw for b in brackets]
        moving = (hours > most) & ~exhausted & ~stuck.to_numpy()
        if hours.max() <= most:
            passing.append((found, plan))
            paid = rounds[-1][0] - rounds[0][0]
            worth_easing = paid > planner.settings.mip_gap * abs(rounds[0][0])
            moving = np.array([worth_easing and bracket.can_ease for bracket in brackets])
        if not moving.any() or len(rounds) == MOST_ROUNDS or len(passing) > MOST_EASINGS:
            break
        needs = zip(brackets, moving, stages["firm_needed_mw"], strict=True)
        found, plan = planned_with(b.next_mw() if moves else mw for b, moves, mw in needs)
    found, plan = min(passing or [(found, plan)], key=lambda own: own[1].summary["objective"])
    table = pd.DataFrame(rounds, range(1, len(rounds) + 1), ["objective", "largest_lolh"])
    plan.tables["adequacy_rounds"] = table.rename_axis("round").reset_index()
    return found, plan


def add_adequacy(
    problem: Problem,
    plan: Result,
    asked: Adequacy,
    known: dict[str, Result] | None = None,
    threads: int = 1,
) -> None:
    """Tables `adequacy` (by stage) and `adequacy_hours` (by month and hour too).

    `known` keeps what was sampled, for a stage that the next plan leaves as it is.
    """
    from gridwright.reliability.assess import assess  # slow to import

    rows, hours, known = [], [], {} if known is None else known

    def sampled(number: int) -> Result:
        key = f"{number} {plan['plan'][plan['plan']['stage'] == number].round(3).to_csv()}"
        if key not in known:
            standing = case_in_stage(problem.case, plan["plan"], problem.stages[:number])
            known[key] = assess(standing, asked)
        return known[key]

    numbers = [stage.number for stage in problem.stages]
    for stage, own in zip(problem.stages, parallel_map(sampled, numbers, threads), strict=True):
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
