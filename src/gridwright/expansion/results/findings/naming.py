"""What findings and figures share: the names of stages and hours, and the plan to speak of."""

from collections.abc import Callable

import pandas as pd

from gridwright.case.lives import CALENDAR_FROM
from gridwright.expansion.summary import PLAN_COSTS, Study


def stage_names(result: Study) -> dict[int, str]:
    """By number: the calendar year in which each starts, or else "stage 1" and so on."""
    stages = result["stages"].drop_duplicates("stage")
    years = stages.get("year", stages["first_year"])
    return {
        int(stage): str(year) if year >= CALENDAR_FROM else f"stage {stage}"
        for stage, year in zip(stages["stage"], years, strict=True)
    }


def best_formulation(result: Study) -> str:
    plans = result.summary["formulations"]
    named = result.summary.get("best", {}).get("formulation")
    return named or min(plans, key=lambda name: plans[name]["validated_cost"])


def rows_of(result: Study, table: str, formulation: str) -> pd.DataFrame:
    return result[table][result[table]["formulation"] == formulation]


def course(values: pd.Series, words: Callable[[float], str], names: dict[int, str]) -> str:
    """A figure in the first stage and in the last."""
    ends = zip((1, len(names)), values.iloc[[0, -1]], strict=True)
    return " and ".join({y: f"{words(value)} in {names[y]}" for y, value in ends}.values())


def when(time: object) -> str:
    return f"{time:%Y-%m-%d %H:%M}" if isinstance(time, pd.Timestamp) else f"hour {time}"


def yearly_costs(result: Study, name: str) -> pd.DataFrame:
    """`scenario_costs`, with each year's whole `cost`."""
    stages = rows_of(result, "stages", name).set_index("stage")
    standing = stages.filter(PLAN_COSTS).sum(axis=1)
    rows = rows_of(result, "scenario_costs", name)
    return rows.assign(cost=rows["operating_cost"] + rows["stage"].map(standing))


def studied_plan(result: Study) -> str | None:
    """The plan with a frontier and the two values: the best, unless it is binary or repaired."""
    plans = result.summary["formulations"]
    studied = [n for n in plans if plans[n].get("value_of_stochastic_solution") is not None]
    return next((n for n in (best_formulation(result), "convex", *studied) if n in studied), None)
