"""Mend a convex plan that integer unit commitment makes much dearer than its bound."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.expansion.evaluation.adequacy import sample_adequacy
from gridwright.expansion.evaluation.full_year import run_full_year
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.methods.select import shape_of
from gridwright.expansion.planning.adequacy_standard import firm_needs_of
from gridwright.expansion.planning.loop import Planning, Trial
from gridwright.expansion.problem.assets import New
from gridwright.expansion.problem.problem import Problem
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import money_gap

log = logging.getLogger(__name__)

REPAIR_ABOVE = 0.05  # certified gap
MOST_SWAPS, BINARY_NODES = 3, 1000


class Repair:
    """A small problem is planned again with integer commitment. A larger one is planned without the
    new units that its relaxation ran most in fractions, one kind after another."""

    def __init__(self, convex: Trial, solver: SolverSettings) -> None:
        self.convex, self.best, self.solver = convex, convex, solver
        self.bound: float = convex.plan.summary["lower_bound"]
        self._to_try: list[frozenset[str]] | None = None

    def revise(self, trial: Trial) -> Problem | Trial:
        if trial is not self.convex:
            self._judge(trial)
        problem, cost = self.best.problem, self.best.validated_costs().objective
        if (
            self.bound is None
            or money_gap(cost, self.bound) <= REPAIR_ABOVE
            or not problem.has_decisions
            or self.convex.plan.summary["status"] == "time_limit"  # its time is spent
        ):
            return self.best
        if self._to_try is None:
            self._to_try, binary = [], replace(problem, formulation="binary")
            if shape_of(binary.system(), problem.years).is_small:
                nodes = problem.settings.binary_max_nodes
                return binary.aiming(start=trial.as_start(BINARY_NODES if nodes is None else nodes))
            self._to_try = self._suspects()[:MOST_SWAPS]
        if not self._to_try:
            return self.best
        log.info("Planning again without %s", ", ".join(sorted(self._to_try[0])))
        return problem.aiming(barred=problem.goal.barred | self._to_try.pop(0))

    def _suspects(self) -> list[frozenset[str]]:
        """Sets of identical new units, by the MWh of capacity that were partly online."""
        rows = pd.concat(validation["fractional"] for validation in self.convex.validations)
        blamed = (
            rows.groupby("generator")["fractional_mwh"].sum().sort_values(ascending=False).index
        )
        new = (
            x
            for x in self.convex.problem.system().assets
            if isinstance(x, New) and x.kind == "generator"
        )
        twins = {name: frozenset(asset.names) for asset in new for name in asset.names}
        return list(dict.fromkeys(twins[name] for name in blamed if name in twins))

    def _judge(self, trial: Trial) -> None:
        """It must be cheaper when validated, and no less adequate."""
        problem, plan, before = trial.problem, trial.plan, self.convex.plan
        if not problem.goal.barred:  # else its bound holds for no other plan
            self.bound = plan.summary["lower_bound"]
        cost, least = (
            x.validated_costs().objective for x in (trial.validated(self.solver), self.best)
        )
        if cost >= least - 1e-9 * abs(least):
            return
        if "adequacy_rounds" in before.tables and (asked := problem.settings.sampling):
            plan.tables |= sample_adequacy(problem, plan["plan"], {}).tables
            plan.tables["adequacy_rounds"] = before["adequacy_rounds"]
            allowed = np.maximum(before["adequacy"]["lolh"], asked.max_lolh or np.inf)
            if (plan["adequacy"]["lolh"] > allowed).any():
                return
        self.best = trial


def repair(convex: Run, solver: SolverSettings) -> Result:
    """A cheaper run, packed, if one is needed and found. The summary has the best `lower_bound`."""
    problem = convex.problem.aiming(firm_needs=firm_needs_of(convex.plan))
    reviser = Repair(Trial(problem, convex.plan, convex.validations), solver)
    with Planning(solver) as planning:
        best, bound = planning.revised(reviser.convex, [reviser]), reviser.bound
    if best is reviser.convex:
        return Result({"lower_bound": bound})
    best.add_economics()
    summary = best.plan.summary
    summary["lower_bound"], summary["gap"] = bound, money_gap(summary["objective"], bound)
    best.full_years = [
        run_full_year(problem, solver, best.plan, y) for y in problem.settings.series_stages
    ]
    result = best.packed()
    result.summary["lower_bound"] = bound
    return result
