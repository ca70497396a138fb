"""A plan, with what was found of it stage by stage."""

from dataclasses import dataclass, field

import pandas as pd

from gridwright.expansion.evaluation.costs import Costs, weighed
from gridwright.expansion.evaluation.validation import validate_stage
from gridwright.expansion.problem.goal import Start
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.summary import FullYear, Plan, Validation
from gridwright.results.result import Result, packed, unpacked
from gridwright.solve.settings import SolverSettings


@dataclass
class Run:
    problem: Problem
    plan: Plan
    validations: list[Validation] = field(default_factory=list)  # the likeliest scenario's first
    full_years: list[FullYear] = field(default_factory=list)  # by stage

    def __post_init__(self) -> None:
        self.validations = [validation for validation in self.validations if validation.summary]

    def validated(self, solver: SolverSettings) -> "Run":
        ranks, problem = range(len(self.plan.summary["validated_scenarios"])), self.problem
        self.validations = [
            validate_stage(problem, solver, self.plan, stage.number, rank)
            for rank in ranks
            for stage in problem.stages
        ]
        return self

    @property
    def likeliest(self) -> dict[int, Validation]:
        """By stage."""
        first = self.validations[0].summary["scenario"]
        return {x.summary["stage"]: x for x in self.validations if x.summary["scenario"] == first}

    def scenario_costs(self) -> pd.DataFrame:
        """A year of each scenario and stage: as validated where it was, or else as planned."""
        planned = self.plan["scenarios"].set_index(["scenario", "stage"])
        table = planned.assign(planned_operating_cost=planned["operating_cost"], validated=False)
        figures = planned.columns.drop("probability")
        for found in (validation.summary for validation in self.validations):
            totals = found["totals"] | {"operating_cost": found["operating_cost"]}
            table.loc[(found["scenario"], found["stage"]), figures] = [
                totals[key] for key in figures
            ]
            table.loc[(found["scenario"], found["stage"]), "validated"] = True
        return table.reset_index()

    def validated_costs(self) -> Costs:
        return weighed(self.problem, self.plan["operating_cost"], self.scenario_costs())

    def as_start(self, max_nodes: int | None) -> Start:
        hours = pd.concat(
            x["commitment"].assign(stage=x.summary["stage"], scenario=x.summary["scenario"])
            for x in self.validations
        )
        bound = self.plan.summary["lower_bound"]
        return Start(self.plan["plan"], hours, -float("inf") if bound is None else bound, max_nodes)

    def packed(self) -> Result:
        lists = {"validation": self.validations, "full year": self.full_years}
        parts = {f"{name} {n}": part for name, some in lists.items() for n, part in enumerate(some)}  # type: ignore[var-annotated, arg-type]
        return packed({"plan": self.plan, **parts})

    @classmethod
    def unpacked(cls, problem: Problem, result: Result) -> "Run | None":
        parts = unpacked(result)
        lists = (
            [x for name, x in parts.items() if name.startswith(k)] for k in ("validation", "full")
        )
        return cls(problem, parts["plan"], *lists) if "plan" in parts else None
