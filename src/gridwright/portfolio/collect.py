"""Put the frontiers and the side studies together as the result of a study."""

from typing import Any

import pandas as pd

from gridwright.portfolio.findings import describe
from gridwright.portfolio.problem import Problem
from gridwright.results.parts import sorted_out, with_failed_parts
from gridwright.results.result import Result, stack
from gridwright.scenarios.periods import period_tables


def collect(problem: Problem, frontiers: dict[str, Result], exercises: dict[str, Result]) -> Result:
    first = next(iter(frontiers.values()))
    tables = {name: stack(frontiers, name, "policy") for name in first.tables}
    prices = problem.fuels["prices"]
    tables |= period_tables(problem.periods)
    tables |= {f"hydrology_{name}": table for name, table in problem.hydrology.tables.items()}
    tables |= {f"fuel_{name}": table for name, table in problem.fuels.tables.items()}
    tables["fuel_prices"] = prices[prices["sample"] == 0].drop(columns="sample")
    summary: dict[str, Any] = {
        "policies": {name: _points(frontier) for name, frontier in frontiers.items()},
        "solve_s": sum(frontier.summary["solve_s"] for frontier in frontiers.values()),
    }
    exercises, failed = sorted_out(exercises)
    for name, exercise in exercises.items():
        summary[name] = exercise.summary
        tables |= exercise.tables
    return with_failed_parts(describe(problem, Result(summary, tables)), failed)


def _points(frontier: Result) -> list[dict[str, Any]]:
    def sizes(rows: pd.DataFrame, kind: str) -> dict[str, float]:
        return rows[rows["kind"] == kind].set_index("name")["capacity_mw"].to_dict()

    plants = (rows for _, rows in frontier["capacity"].groupby("point"))
    return [
        point | {"capacity_mw": sizes(plant, "generator"), "storage_mw": sizes(plant, "storage")}
        for point, plant in zip(frontier["frontier"].to_dict("records"), plants, strict=True)
    ]
