"""python -m benchmarks.year [PART ...], of those named at the end of this file.

The first two parts read three zones of RTS-GMLC from `rts_year` in the folder GRIDWRIGHT_REFERENCE.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Measured, measure, run_parts, shipped
from benchmarks.plans import plan, problem, rts_plan, words
from gridwright import Case, load_case
from gridwright.expansion.evaluation.validation import validate_stage
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.studies.plan import refine_periods
from gridwright.results.result import Result, unpacked
from gridwright.solve.settings import SolverSettings

ONE_CORE = SolverSettings(threads=1)
SERIES = ("demand", "availability")


def rts_year(weeks: int | None = None) -> Case:
    case = load_case(Path(os.environ["GRIDWRIGHT_REFERENCE"]) / "rts_year").view("expansion")
    cut = {name: case[name].iloc[: 168 * weeks] for name in SERIES} if weeks else {}
    return replace(case, tables=case.tables | cut)


def with_years(case: Case, count: int) -> Case:
    """Made-up weather years: each moves the profiles one more day against demand."""
    tables = {}
    for name, shift in zip(SERIES, (0, 24), strict=True):
        series = case[name]
        values = np.vstack([np.roll(series.to_numpy(), shift * n, axis=0) for n in range(count)])
        times = pd.date_range(
            series.index[0], periods=len(values), freq="h", name=series.index.name
        )
        tables[name] = pd.DataFrame(values, times, series.columns)
    return replace(case, tables=case.tables | tables)


def by_weeks(case: Case, cap_t: float) -> Measured:
    given = {"formulations": ["dispatch"], "periods": {"count": "all", "hours": 168}}
    return measure(plan, case, ExpansionSettings.parse(given | {"emission_cap_t": cap_t}), ONE_CORE)


def pypsa_cost(case: Case, cap_t: float) -> float:
    from benchmarks.pypsa_models import pypsa_year

    return pypsa_year(case, cap_t)


def against_pypsa() -> None:
    ours, theirs = by_weeks(rts_year(13), 4e6), measure(pypsa_cost, rts_year(13), 4e6)
    print(f"13 weeks: {words(ours)}")
    print(
        f"PyPSA: {theirs}: {theirs.value / 1e6:,.3f} M$, "
        f"{theirs.core_seconds / ours.core_seconds:.1f} times"
    )


def longer_series() -> None:
    print(f"8 weeks: {words(by_weeks(rts_year(8), 4e6))}")
    season, year = by_weeks(rts_year(13), 4e6), by_weeks(rts_year(), 8e6)
    print(f"13 weeks: {words(season)}")
    print(f"a year: {words(year)}, {year.core_seconds / season.core_seconds:.1f} times", flush=True)
    decade = by_weeks(with_years(rts_year(), 10), 8e6)
    print(f"ten years: {words(decade)}, {decade.core_seconds / year.core_seconds:.1f} times one")


def every_hour() -> None:
    case, settings = rts_plan(periods={"count": "all", "hours": 24})
    solver = SolverSettings(mip_gap=0.01, time_limit_s=1200)
    print(f"every hour: {words(measure(plan, case, settings, solver))}", flush=True)


def refined() -> None:
    case, settings = rts_plan(periods=shipped("rts_plan")[1].settings.periods.model_dump())
    run = measure(refine_periods, case, settings, SolverSettings(mip_gap=0.005))
    print(f"refined: {run}\n{unpacked(run.value)['rounds']['refinement'].to_string(index=False)}")


def validate(case: Case, settings: ExpansionSettings, found: Result) -> dict:
    return validate_stage(problem(case, settings), ONE_CORE, found, 3).summary


def long_validation() -> None:
    case, settings = rts_plan(periods={"count": 37, "hours": 24})
    found = plan(case, settings, SolverSettings(mip_gap=0.02))
    run = measure(validate, case, settings, found)
    print(f"the last stage on 37 days: {run}, gap {run.value['gap']:.2%}, {run.value['status']}")


if __name__ == "__main__":
    run_parts(against_pypsa, longer_series, every_hour, refined, long_validation)
