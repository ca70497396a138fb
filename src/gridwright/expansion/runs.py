"""A plan, with what was found of it stage by stage."""

from dataclasses import dataclass, field

import pandas as pd

from gridwright.expansion.pricing import Costs, weighed
from gridwright.expansion.problem import Problem
from gridwright.expansion.settings import Validation
from gridwright.expansion.validate import validate_stage
from gridwright.results.result import Result, packed, unpacked
from gridwright.solve.settings import SolverSettings


@dataclass
class Run:
    plan: Result
    validations: list[Result]  # every stage of the likeliest scenario, then of the next validated
    series: list[Result] = field(default_factory=list)  # none where no periods were picked

    def __post_init__(self) -> None:
        self.validations = [own for own in self.validations if own.summary]

    @property
    def likeliest(self) -> list[Result]:
        return self.validations[: len(self.plan["operating_cost"])]

    def scenario_costs(self) -> pd.DataFrame:
        """A year of each scenario and stage: as validated where it was, and otherwise as
        planned."""
        planned = self.plan["scenarios"].set_index(["scenario", "stage"])
        table = planned.assign(planned_operating_cost=planned["operating_cost"], validated=False)
        figures = planned.columns.drop("probability")
        for own in self.validations:
            row = own.summary["situation"]["future"], own.summary["situation"]["stage"]
            table.loc[row, figures] = [own.summary[key] for key in figures]
            table.loc[row, "validated"] = True
        return table.reset_index()

    def fractional(self) -> pd.Series:
        """By plant, the most first: the MWh of capacity that the relaxation had partly online."""
        rows = pd.concat([own["fractional"] for own in self.validations])
        return rows.groupby("generator")["fractional_mwh"].sum().sort_values(ascending=False)

    def packed(self) -> Result:
        lists = {"validation": self.validations, "series": self.series}
        parts = {f"{name} {n}": part for name, own in lists.items() for n, part in enumerate(own)}
        return packed({"plan": self.plan, **parts})

    @classmethod
    def unpacked(cls, result: Result) -> "Run | None":
        parts = unpacked(result)
        validations, series = (
            [part for name, part in parts.items() if name.startswith(kind)]
            for kind in ("validation", "series")
        )
        return cls(parts["plan"], validations, series) if parts else None


def validate_plan(
    problem: Problem, limits: Validation, solver: SolverSettings, plan: Result
) -> Run:
    ranks = range(len(plan.summary["validated_scenarios"]))
    return Run(
        plan,
        [
            validate_stage(problem, limits, solver, plan, y.number, rank)
            for rank in ranks
            for y in problem.stages
        ],
    )


def validated(problem: Problem, run: Run) -> Costs:
    return weighed(problem, run.plan["operating_cost"], run.scenario_costs())


def expected(scenario_costs: pd.DataFrame) -> pd.DataFrame:
    """By stage: the mean of each figure."""
    figures = scenario_costs.set_index("stage").select_dtypes(float)
    return figures.mul(figures.pop("probability"), axis=0).groupby("stage").sum()
