"""Sample a plan's adequacy, and raise firm capacity where it falls short of a standard for LOLH."""

import json
import logging
import math

import pandas as pd

from gridwright.expansion.evaluation.adequacy import sample_adequacy
from gridwright.expansion.planning.firm_needs import NO_HELP, StageSearch, meets
from gridwright.expansion.planning.loop import Trial
from gridwright.expansion.problem.goal import FirmNeed
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.summary import Plan
from gridwright.results.parts import attempt
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings

log = logging.getLogger(__name__)

MOST_ROUNDS = 12


class AdequacyStandard:
    """The plan that it settles on has the tables of `sample_adequacy`, `adequacy_rounds` and
    `firm_needs`. On other periods it starts anew, and first tries what it asked for before."""

    def __init__(self, solver: SolverSettings) -> None:
        self.solver, self._known = solver, dict[str, Result]()
        self.rounds: list[Trial] = []
        self._needs: tuple[FirmNeed, ...] = ()

    def revise(self, trial: Trial) -> Problem | Trial:
        problem, plan, asked = trial.problem, trial.plan, trial.problem.settings.sampling
        assert asked and trial.solution
        self.rounds.append(trial)
        if len(self.rounds) == 1:
            self.most = asked.max_lolh or math.inf
            self.stages = [StageSearch(problem, asked, stage.number) for stage in problem.stages]
            if not meets(trial.solution, self._needs):
                return problem.aiming(firm_needs=self._needs)
        sampled = attempt(sample_adequacy, problem, plan["plan"], self._known, self.solver.threads)
        if "failure" in sampled.summary:
            first, self.rounds = self.rounds[0], []
            first.plan.summary["failed_parts"] = {"adequacy": sampled.summary["failure"]}
            return first
        plan.tables |= sampled.tables
        log.info("LOLH by stage: %s", plan["adequacy"]["lolh"].round(2).tolist())
        first_cost = self.rounds[0].plan.summary["objective"]
        cheap = plan.summary["objective"] - first_cost <= self.solver.mip_gap * abs(first_cost)
        if len(self.rounds) == MOST_ROUNDS or (cheap and self._excess(trial) == 0):
            return self._settled()
        by_stage = (stage.revise(trial.solution, plan) for stage in self.stages)
        needs = tuple(need for areas in by_stage for _, need in sorted(areas.items()))
        tried = any(needs == x.problem.goal.firm_needs for x in self._sampled())
        return self._settled() if tried else problem.aiming(firm_needs=needs)

    def _sampled(self) -> list[Trial]:
        return [trial for trial in self.rounds if "adequacy" in trial.plan.tables]

    def _excess(self, trial: Trial) -> float:
        return float((trial.plan["adequacy"]["lolh"] - self.most).clip(lower=0).sum())

    def _settled(self) -> Trial:
        """The cheapest plan that meets the standard, or else of those that come nearest."""
        # One that was asked for more than can be built has a penalty in its bound and gap.
        sound = [
            x
            for x in self._sampled()
            if x.solution and meets(x.solution, x.problem.goal.firm_needs)
        ]
        least = min(map(self._excess, sound or self._sampled()))
        nearest = (x for x in sound or self._sampled() if NO_HELP * self._excess(x) <= least)
        best = min(nearest, key=lambda x: x.plan.summary["objective"])
        plans = [x.plan for x in self.rounds]
        rounds = [
            (
                n,
                x.summary["objective"],
                x["adequacy"]["lolh"].max() if "adequacy" in x.tables else math.nan,
            )
            for n, x in enumerate(plans, 1)
        ]
        self.rounds, self._needs = [], best.problem.goal.firm_needs
        best.plan.summary["solve_s"] = plans[-1].summary["solve_s"]
        best.plan.tables |= {
            "adequacy_rounds": pd.DataFrame(rounds, columns=["round", "objective", "largest_lolh"]),
            "firm_needs": pd.DataFrame({"need": [*map(json.dumps, self._needs)]}, dtype="str"),
        }
        return best


def firm_needs_of(plan: Plan) -> tuple[FirmNeed, ...]:
    """What a standard asked of a plan, for the `Goal` of another."""
    stored = map(json.loads, plan["firm_needs"]["need"] if "firm_needs" in plan.tables else ())
    return tuple(FirmNeed(stage, tuple(zones), mw, useful) for stage, zones, mw, useful in stored)
