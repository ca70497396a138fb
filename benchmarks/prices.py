"""python -m benchmarks.prices [PART ...], of those named at the end of this file.

The first part reads three zones of RTS-GMLC from `rts_year` in the folder GRIDWRIGHT_REFERENCE.
"""

import io
import time

import pandas as pd

from benchmarks.measure import measure, run_parts
from benchmarks.plans import make_plan, problem, rts_plan
from benchmarks.year import ONE_CORE, rts_year
from gridwright import Case
from gridwright.expansion.evaluation.full_year import run_full_year
from gridwright.expansion.planning.loop import Planning
from gridwright.expansion.settings import ExpansionSettings
from gridwright.results.result import PARQUET_ONLY
from gridwright.solve.settings import SolverSettings

CAP_T = 4e6


def our_prices(case: Case) -> pd.Series:
    given = {"periods": {"count": "all", "hours": 168}, "emission_cap_t": CAP_T}
    with Planning(ONE_CORE) as planning:
        trial = planning.plan(problem(case, ExpansionSettings.parse(given | {"method": "benders"})))
    trial.add_economics()
    paid = trial.plan["payments"].set_index("zone")
    return paid["load_value"] / paid["load_mwh"]


def pypsa_prices(case: Case) -> pd.Series:
    from benchmarks.pypsa_models import solved_year

    demand = case["demand"]
    price = solved_year(case, CAP_T).buses_t.marginal_price[demand.columns].to_numpy()
    return (demand * price).sum() / demand.sum()


def against_pypsa() -> None:
    """Each zone's long-run price, weighted by demand: by Benders, and from PyPSA's one LP."""
    case = rts_year(8)
    theirs = measure(pypsa_prices, case)
    print(f"PyPSA: {theirs}: {theirs.value.round(2).to_dict()}", flush=True)
    ours = measure(our_prices, case)
    error = (ours.value / theirs.value - 1).abs().max()
    print(f"Benders: {ours}: {ours.value.round(2).to_dict()}, within {error:.2%}")


def keeping_hours() -> None:
    """The last stage of rts_plan over the full year, with its hours kept and without."""
    posed, solver = problem(*rts_plan()), SolverSettings(threads=1, mip_gap=0.005)
    plan, seconds = make_plan(posed, solver, "convex"), {}
    for keeps in (False, True):
        began = time.process_time()
        year = run_full_year(posed, solver, plan, 3, keeps_hours=keeps)
        files = [io.BytesIO() for _ in PARQUET_ONLY if keeps]
        for name, file in zip(PARQUET_ONLY, files, strict=False):
            year[name].to_parquet(file)
        seconds[keeps] = time.process_time() - began
    print(
        f"{seconds[True]:.1f} core-seconds against {seconds[False]:.1f}: "
        f"{seconds[True] / seconds[False] - 1:+.1%}, and "
        f"{sum(file.tell() for file in files) / 1e6:.1f} MB, by {year.summary['method']}"
    )


if __name__ == "__main__":
    run_parts(against_pypsa, keeping_hours)
