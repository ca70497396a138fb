"""python -m benchmarks.valuation [against_pypsa] [sixteen_projects] [largest_network]"""

import time
from dataclasses import replace
from functools import partial

from benchmarks.measure import fetched, measure, processes, run_parts, shipped
from gridwright.case.case import Case
from gridwright.case.settings import CaseSettings
from gridwright.operation.network.power_flow import Network
from gridwright.solve.settings import SolverSettings
from gridwright.valuation.audit import audit
from gridwright.valuation.collect import collect
from gridwright.valuation.dispatch import SecureDispatch
from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.solve import value_projects
from gridwright.valuation.study import run
from gridwright.valuation.system import System

BLOCKS = {
    "peak": {"hours": 2190, "demand_factor": 1.0},
    "medium": {"hours": 4745, "demand_factor": 0.8},
    "minimum": {"hours": 1825, "demand_factor": 0.6},
}
RELAXED = ValuationSettings(blocks=BLOCKS, commitment="relaxed")


def pglib(name: str) -> Case:
    return fetched(CaseSettings(path=f"public:pglib_opf/pglib_opf_case{name}.m", format="matpower"))


def secure_cost(case: Case) -> float:
    return (
        SecureDispatch(System(case, RELAXED, "base"), Network(case), SolverSettings())
        .solve(None, 0)
        .cost
    )


def against_pypsa() -> None:
    from benchmarks.pypsa_models import pypsa_secure_cost

    case = pglib("300_ieee")  # PyPSA's lines have no phase shift, so neither side gets the one here
    case = replace(case, tables=case.tables | {"lines": case["lines"].assign(phase_shift_deg=0.0)})
    network, ours = Network(case), measure(secure_cost, case)
    outages = list(network.lines.index[~network.is_bridge])
    rival = measure(pypsa_secure_cost, case, BLOCKS, outages, RELAXED.lost_load_cost)
    cost, seconds = rival.value
    print(
        f"300 buses: {ours}, {ours.value:,.2f} $; PyPSA {seconds:.1f} s, {rival.peak_mb:,.0f} MB, "
        f"{cost:,.2f} $; ratio {seconds / ours.seconds:.0f}"
    )


def sixteen_projects() -> None:
    case, study = shipped("pegase_valuation")
    for commitment in ("relaxed", "shared"):
        settings = study.settings.model_copy(update={"commitment": commitment})
        began = time.perf_counter()
        with processes(2) as pool:
            jobs = pool.map(
                partial(value_projects, case, settings, study.solver, job=1), settings.scenarios
            )
            valued = {name: [job] for name, job in zip(settings.scenarios, jobs, strict=True)}
        result, solved = collect(case, settings, valued, {}), time.perf_counter()
        audit(case, settings, result).require_passed()
        print(
            f"1,354 buses, {commitment}, on 2 cores: {solved - began:.1f} s, and "
            f"{time.perf_counter() - solved:.1f} s "
            f"to audit; largest lace_error {result['projects']['lace_error'].max():.3f}, "
            f"{result.summary['status']}",
            flush=True,
        )


def solve_and_audit(case: Case) -> float:
    result = run(case, RELAXED, SolverSettings())
    audit(case, RELAXED, result).require_passed()
    return result.summary["solve_s"]


def largest_network() -> None:
    whole = measure(solve_and_audit, pglib("2869_pegase"))
    print(f"2,869 buses, three blocks: {whole.value:.1f} s to solve; with the audit, {whole}")


if __name__ == "__main__":
    run_parts(against_pypsa, sixteen_projects, largest_network)
