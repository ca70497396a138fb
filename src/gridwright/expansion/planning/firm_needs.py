"""Revise the firm capacity asked of each area, from where a plan's sampled shortfalls are."""

import math
from typing import NamedTuple

import numpy as np

from gridwright.expansion.methods.solution import PlanSolution
from gridwright.expansion.model.firm_capacity import firm_limits
from gridwright.expansion.problem.goal import FirmNeed
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.problem.standing import case_in_stage
from gridwright.expansion.settings_sections import Adequacy
from gridwright.results.result import Result

AIM = 0.85  # of the standard, so that a step seldom just misses it
NEAR_ENOUGH = 1 / 3  # of the standard: easing from there saves about as little as the gap
NO_HELP = 0.98  # a step that leaves this share of both hours and energy has not helped
LEAST_STEP = 0.003  # of peak demand
MOST_EASINGS, MOST_STRETCH = 3, 8
DUST_MW = 1e-3

Area = tuple[str, ...]
Needs = dict[Area, FirmNeed]


def meets(solution: PlanSolution, needs: tuple[FirmNeed, ...]) -> bool:
    return all(_counted_mw(solution, need) >= need.mw - DUST_MW for need in needs)


def _firm_mw(solution: PlanSolution, need: FirmNeed) -> dict[str, float]:
    """By asset: what counts towards a need."""
    steps = solution.values[solution.master.steps[need.stage - 1]]
    limits = firm_limits(solution.master.system, steps, need.zones)
    return {name: float(min(*mw, need.useful_mw.get(name, np.inf))) for name, mw in limits.items()}


def _counted_mw(solution: PlanSolution, need: FirmNeed) -> float:
    return sum(_firm_mw(solution, need).values())


class _Trial(NamedTuple):
    solution: PlanSolution
    needs: Needs
    lolh: float
    eue_mwh: float


class StageSearch:
    """Raise needs by the depth of the shortfalls, then halve a last step that went too far."""

    def __init__(self, problem: Problem, asked: Adequacy, number: int) -> None:
        self.problem, self.asked, self.number = problem, asked, number
        self.most = asked.max_lolh or math.inf
        self.least_mw = LEAST_STEP * problem.stages[number - 1].peak_mw
        self.short: _Trial | None = None  # the last that failed, but for those that did not help
        self.ample: _Trial | None = None
        self.exhausted: set[Area] = set()  # where nothing more that helps can be built
        self.easings, self.stretch = 0, 1

    def revise(self, solution: PlanSolution, plan: Result) -> Needs:
        sampled = plan["adequacy"].iloc[self.number - 1]
        needs = {n.zones: n for n in solution.master.goal.firm_needs if n.stage == self.number}
        trial = _Trial(solution, needs, sampled["lolh"], sampled["eue_mwh"])
        fails, short = trial.lolh > self.most, self.short
        if self.ample and fails and self.ample.needs == needs:
            self.ample = short = None  # what another stage needs has changed this one's plant
        if fails and short and not self.ample and needs != short.needs:
            if trial.lolh >= NO_HELP * short.lolh and trial.eue_mwh >= NO_HELP * short.eue_mwh:
                return self._without_what_did_not_help(short, trial)
            if (trial.lolh / short.lolh) ** 2 > AIM * self.most / short.lolh:
                self.stretch = min(2 * self.stretch, MOST_STRETCH)  # it went under half the way
        if beyond := {area: n for area, n in needs.items() if not meets(solution, (n,))}:
            self.exhausted |= set(beyond)
            needs = needs | {a: n._replace(mw=_counted_mw(solution, n)) for a, n in beyond.items()}
            trial = trial._replace(needs=needs)
        self.short, self.ample = (trial, self.ample) if fails else (short, trial)
        if beyond:
            return needs
        return self._eased(self.ample) if self.ample else self._raised(trial, plan)

    def _raised(self, trial: _Trial, plan: Result) -> Needs:
        """By the MW that would have covered enough of each area's short hours."""
        from gridwright.reliability.areas import short_areas  # slow to import

        stages = self.problem.stages[: self.number]
        standing = case_in_stage(self.problem.case, plan["plan"], stages)
        depths = short_areas(standing, self.asked, plan["adequacy"]["years"].iloc[self.number - 1])
        left = sum(map(len, depths.values()))
        allowed, needs = left * AIM * self.most / trial.lolh, dict(trial.needs)
        rare = allowed / 2  # the hours that may be left to areas that are seldom short
        for area in sorted(depths, key=lambda area: len(depths[area])):
            if (hours := len(depths[area])) <= rare:
                rare, allowed, left = rare - hours, allowed - hours, left - hours
            elif area not in self.exhausted:
                depth = float(np.quantile(depths[area], 1 - allowed / left, method="higher"))
                need = needs.get(area, FirmNeed(self.number, area, 0.0, {}))
                step = max(self.stretch * depth, self.least_mw)
                needs[area] = need._replace(mw=_counted_mw(trial.solution, need) + step)
        return needs

    def _without_what_did_not_help(self, short: _Trial, trial: _Trial) -> Needs:
        """What grew counts for no more than it did, so the step is taken with something else."""
        needs = dict(short.needs)
        for area, need in trial.needs.items():
            if need == short.needs.get(area):
                continue
            before, after = _firm_mw(short.solution, need), _firm_mw(trial.solution, need)
            grown = {name: mw for name, mw in before.items() if after[name] > mw + DUST_MW}
            if grown:
                needs[area] = need._replace(useful_mw=need.useful_mw | grown)
            else:
                self.exhausted.add(area)
        return needs

    def _eased(self, ample: _Trial) -> Needs:
        if not self.short or self.easings == MOST_EASINGS or ample.lolh >= NEAR_ENOUGH * self.most:
            return ample.needs
        self.easings += 1
        steps = {a: n.mw - _counted_mw(self.short.solution, n) for a, n in ample.needs.items()}
        return ample.needs | {
            area: need._replace(mw=need.mw - steps[area] / 2)
            for area, need in ample.needs.items()
            if steps[area] > 2 * self.least_mw
        }
