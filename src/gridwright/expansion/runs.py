"""A plan, with what was found of it stage by stage."""

from dataclasses import dataclass, field

import pandas as pd

from gridwright.expansion.plan import discounted
from gridwright.expansion.problem import Problem
from gridwright.results.result import Result, packed, unpacked


@dataclass
class Run:
    plan: Result
    validations: list[Result]
    series: list[Result] = field(default_factory=list)  # none where no periods were picked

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


def validated_cost(problem: Problem, run: Run) -> float:
    operating = pd.Series([own.summary["operating_cost"] for own in run.validations])
    return discounted(problem, run.plan["operating_cost"], operating)
