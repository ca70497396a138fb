"""How stages and hours are named in words and on axes."""

import pandas as pd

from gridwright.case.lives import CALENDAR_FROM
from gridwright.results.result import Result


def stage_names(result: Result) -> dict[int, str]:
    """By number: the calendar year in which each starts, or else "stage 1" and so on."""
    stages = result["stages"].drop_duplicates("stage")
    years = stages.get("year", stages["first_year"])
    return {
        int(stage): str(year) if year >= CALENDAR_FROM else f"stage {stage}"
        for stage, year in zip(stages["stage"], years, strict=True)
    }


def best_formulation(result: Result) -> str:
    plans = result.summary["formulations"]
    named = result.summary.get("best", {}).get("formulation")
    return named or min(plans, key=lambda name: plans[name]["validated_cost"])


def rows_of(result: Result, table: str, formulation: str) -> pd.DataFrame:
    return result[table][result[table]["formulation"] == formulation]


def when(time: object) -> str:
    return f"{time:%Y-%m-%d %H:%M}" if isinstance(time, pd.Timestamp) else f"hour {time}"
