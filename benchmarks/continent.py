"""python -m benchmarks.continent [PART ...], of those named at the end of this file.

34 countries in every hour, read from `europe34` in the folder GRIDWRIGHT_REFERENCE.
"""

import os
import time
from dataclasses import replace
from pathlib import Path

from benchmarks.measure import measure, run_parts
from benchmarks.plans import plan, problem, words
from gridwright import Case, load_case
from gridwright.expansion.audit import audit
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.results.collect import collect
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.studies.plan import make_plan
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings
from gridwright.solve.workers.parallel import parallel_map

SOLVER = SolverSettings(mip_gap=0.01, threads=2, time_limit_s=1800)
CAP_T = 3e6  # assumed; with no cap and only dams linked, the plan emits 11 Mt
RATIO = 10  # PyPSA is stopped at this many times our time


def europe(weeks: int | None = None, **more: object) -> tuple[Case, ExpansionSettings]:
    case = load_case(Path(os.environ["GRIDWRIGHT_REFERENCE"]) / "europe34").view("expansion")
    cut = {name: case[name].iloc[: 168 * weeks] for name in ("demand", "availability") if weeks}
    given = {"formulations": ["dispatch"], "periods": {"count": "all", "hours": 24}}
    settings = ExpansionSettings.parse(given | {"link_from_hours": 5000} | more)
    return replace(case, tables=case.tables | cut), settings


def planned(case: Case, settings: ExpansionSettings) -> Result:
    """With its prices and accounts, as a study makes it."""
    return make_plan(problem(case, settings), SOLVER, "dispatch")


def evaluate(case: Case, settings: ExpansionSettings, found: Result) -> str:
    posed, began = problem(case, settings), time.perf_counter()
    run = Run(posed, found).validated(SOLVER)
    validated = time.perf_counter()
    result = collect(posed, {"dispatch": run}, Result(), [], None)
    failures = audit(case, settings, result).failures
    cost = result.summary["formulations"]["dispatch"]["validated_cost"]
    return (
        f"validated in {validated - began:.0f} s at {cost / 1e6:,.0f} M$; tabled and audited in "
        f"{time.perf_counter() - validated:.0f} s, with {failures or 'no'} failures"
    )


def year() -> None:
    season, whole = (measure(planned, *europe(weeks)) for weeks in (13, None))
    print(f"13 weeks: {words(season)}")
    print(f"the year: {words(whole)}, {whole.seconds / season.seconds:.1f} times", flush=True)
    after = measure(evaluate, *europe(), whole.value)
    print(f"{after.value}; {after.peak_mb:,.0f} MB")


def linked() -> None:
    run = measure(plan, *europe(link_from_hours=12, emission_cap_t=CAP_T), SOLVER)
    price = run.value["limit_prices"]["price"].max()
    print(f"with long storage linked and a cap: {words(run)}; {price:.0f} $ a tonne")


def against_pypsa() -> None:
    from benchmarks.pypsa_models import pypsa_by_days

    case, settings = europe(4)
    ours = measure(plan, case, settings, SOLVER)
    print(f"four weeks: {words(ours)}", flush=True)
    options = {"run_crossover": "off", "ipm_optimality_tolerance": SOLVER.mip_gap}
    options["time_limit"] = RATIO * ours.seconds

    def rival(method: str) -> str:
        run = measure(pypsa_by_days, case, options | {"solver": method})
        cost = "stopped" if run.value is None else f"{run.value / 1e6:,.2f} M$"
        return f"PyPSA by {method}: {run}: {cost}, {run.seconds / ours.seconds:.1f} times"

    print(*parallel_map(rival, ["hipo", "ipx"], 2), sep="\n")


if __name__ == "__main__":
    run_parts(year, linked, against_pypsa)
