"""Solve one policy: year 0 on its own, then the years after it."""

import numpy as np

from gridwright.case.case import Case
from gridwright.pathway.capacity import RELUCTANCE
from gridwright.pathway.hourly import run_hourly
from gridwright.pathway.model import caps_of
from gridwright.pathway.settings import PathwaySettings
from gridwright.pathway.solved import Solved
from gridwright.pathway.system import System
from gridwright.pathway.tables import tables_of
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings


def solve_policy(
    case: Case, settings: PathwaySettings, solver: SolverSettings, policy: str
) -> Result:
    system = System(case, settings)
    solved = Solved(system, policy, solver)
    solved.add(None)
    first = solved.read("output", len(system.units), len(system.blocks))[0] @ system.hours
    emitted = (system.units["co2_t_per_mwh"] * first).groupby(system.units["zone"]).sum()
    baseline = emitted.reindex(system.zones, fill_value=0.0)
    solved.add(baseline.to_dict())

    tables = tables_of(system, policy, solved, baseline)
    years, total = tables["years"], _total_cost(system, solved)
    present = years.drop(columns="year").mul(system.discount, axis=0).sum()
    final = tables["capacity"][tables["capacity"]["year"] == system.calendar[-1]]
    late = any(solution.status == "time_limit" for _, solution in solved.parts)
    summary = {
        "total_cost": total,
        "investment_cost": present["investment_cost"],
        "undiscounted_investment_cost": years["investment_cost"].sum(),
        "fixed_cost": present["fixed_cost"],
        "carbon_tax_paid": present["carbon_tax_paid"],
        "salvage_value": present["salvage_value"],
        "emissions_t": years["emissions_t"].tolist(),
        "capacity_mw": years["capacity_mw"].tolist(),
        "final_capacity_mw": final.groupby("technology")["capacity_mw"].sum().to_dict(),
        "unserved_mwh": years["unserved_mwh"].sum(),
        "status": "time_limit" if late else "optimal",
        "gap": solved.open_gap / max(abs(total), 1.0),
        "build_s": solved.build_s,
        "solve_s": solved.solve_s,
        "variables": sum(len(program.cost) for program, _ in solved.parts),
    }
    if settings.reserve_margin is not None:
        summary["default_credits"] = system.credits
    if settings.hourly_check and (case.has("demand") or case.has("availability")):
        caps = caps_of(system, policy, settings.years, baseline.to_dict())
        hourly = run_hourly(system, policy, final["capacity_mw"].to_numpy(), caps, solver)
        extra = {
            f"extra_{name}": hourly.summary[name] - years[name].iat[-1]
            for name in ("emissions_t", "unserved_mwh", "running_cost")
        }
        summary["hourly_check"] = hourly.summary | extra
        tables |= hourly.tables
    return Result(summary, tables)


def _total_cost(system: System, solved: Solved) -> float:
    """The objective, with what no choice changes."""
    nothing = np.zeros_like(system.fleet.existing)
    unchosen = system.discount @ system.fleet.yearly_costs(nothing, nothing).sum(axis=1)
    return float(solved.objective + unchosen - RELUCTANCE * solved.chosen("closed").sum())
