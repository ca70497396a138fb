"""python -m benchmarks.constraints [PART ...], of those named at the end of this file.

`rts_plan` with made-up yearly limits on the energy of some plant, against its cap alone.
"""

import pandas as pd

from benchmarks.measure import Measured, measure, run_parts
from benchmarks.plans import plan, rts_plan, with_draws, words
from gridwright import Case
from gridwright.case.raw import Source
from gridwright.case.vary import overlaid
from gridwright.solve.settings import SolverSettings

SOLVER = SolverSettings(threads=1, mip_gap=0.005)
YEARS, AMPLE_MWH, KEPT = (2030, 2035, 2040), 1e9, 0.85
GROUPS = {
    f"{technology} in area {area}": {"zone": f"area {area}", "technology": technology}
    for area, technology in [
        *[(2, "combined cycle"), (3, "combined cycle"), (1, "wind"), (3, "solar"), (2, "hydro")],
        *[(1, "combined cycle"), (1, "coal"), (2, "coal"), (3, "wind"), (1, "solar")],
    ]
}


def limited(case: Case, most_mwh: dict[str, list[float]]) -> Case:
    bounds = [
        {"constraint": name, "year": year, "max": mwh}
        for name, by_stage in most_mwh.items()
        for year, mwh in zip(YEARS, by_stage, strict=True)
    ]
    terms = [{"constraint": x, "quantity": "generation_mwh", **GROUPS[x]} for x in most_mwh]
    tables = {"constraints": pd.DataFrame(bounds), "constraint_terms": pd.DataFrame(terms)}
    return overlaid(case, [Source.of(tables)])


def show(label: str, run: Measured, base: Measured) -> None:
    binding = run.value["limit_prices"].query("price > 1e-3")["constraint"].nunique()
    ratio = run.core_seconds / base.core_seconds
    print(f"{label}: {words(run)}; {binding} limits bind; {ratio:.2f} times", flush=True)


def tightened(loose: Measured, count: int) -> dict[str, list[float]]:
    """The first groups may give only a share of what they gave in that run."""
    gave = loose.value["limit_values"].groupby(["constraint", "stage"])["highest"].mean()
    return {name: list(KEPT * gave[name]) for name in list(GROUPS)[:count]}


def more_limits() -> None:
    case, settings = rts_plan()
    base = measure(plan, case, settings, SOLVER)
    show("the cap alone", base, base)
    loose = measure(plan, limited(case, dict.fromkeys(GROUPS, [AMPLE_MWH] * 3)), settings, SOLVER)
    show("ten more that never bind", loose, base)
    show("five more", measure(plan, limited(case, tightened(loose, 5)), settings, SOLVER), base)


def with_scenarios() -> None:
    case, settings = rts_plan()
    loose = measure(plan, limited(case, dict.fromkeys(GROUPS, [AMPLE_MWH] * 3)), settings, SOLVER)
    case, settings = with_draws(20)
    base = measure(plan, case, settings, SOLVER)
    show("100 scenarios, the cap alone", base, base)
    show("one more", measure(plan, limited(case, tightened(loose, 1)), settings, SOLVER), base)


if __name__ == "__main__":
    run_parts(more_limits, with_scenarios)
