"""The plan to act on, from the stored result of an expansion study of any release."""

import pandas as pd

from gridwright.results.result import Result


def best_name(result: Result) -> str:
    plans = result.summary["formulations"]
    named = result.summary.get("best", {}).get("formulation")
    return named if named in plans else min(plans, key=lambda name: plans[name]["validated_cost"])


def of_best(result: Result, table: str) -> pd.DataFrame:
    rows = result[table]
    return rows[rows["formulation"] == best_name(result)].drop(columns="formulation")


def stage_names(result: Result) -> dict[int, str]:
    """By number, with calendar years where the study has a `start_year`."""
    settings = result.provenance["settings"]
    start, names = settings.get("start_year"), {}
    first = start or 1
    for stage, years in enumerate(settings["stages"], 1):
        span = str(first) if years == 1 else f"{first}–{first + years - 1}"
        counted = "" if start else "year " if years == 1 else "years "
        names[stage], first = f"Stage {stage} ({counted}{span})", first + years
    return names
