"""What a plan would cost without each of its lines, and what a transport plan would cost."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.expansion.model.master import Goal
from gridwright.expansion.network.lines import LEAST_MW
from gridwright.expansion.plan_table import chosen_in
from gridwright.expansion.pricing import written_down
from gridwright.expansion.problem import Problem
from gridwright.expansion.solve.planner import Planner
from gridwright.results.result import Result

FINER = 0.1  # of the plan's gap, since a line's worth is a small difference of large costs
_OTHER_SLACKS = ["reserve_shortfall_mwh", "renewable_shortfall_mwh", "excess_emissions_t"]


def add_network_studies(problem: Problem, planner: Planner, goal: Goal, plan: Result) -> None:
    """Adds the table `line_worth`, and `transport_plan` to the summary. Each plan is held, and
    operated anew with relaxed commitment or none."""
    if not (problem.requirements.by_bus and problem.has_decisions):
        return
    if planner.system.formulation == "binary":
        system, settings = problem.system("convex"), planner.settings
        with Planner(system, planner.situations, settings, problem.method) as relaxed:
            add_network_studies(problem, relaxed, goal, plan)
        return
    freight, own = _transport_plan(problem, planner, goal), plan["plan"]
    planner.settings = planner.settings.model_copy(
        update={"mip_gap": FINER * planner.settings.mip_gap}
    )
    built = own["name"][(own["kind"] == "line") & (own["added_mw"] > LEAST_MW)].unique()
    tables = [own, *(_without(own, name) for name in built), freight["plan"]]
    base, *others, carried = (_priced(problem, planner, goal, table) for table in tables)
    cost, on_network = base.summary["objective"], carried.summary["objective"]
    plan.tables["line_worth"] = pd.DataFrame(
        {
            "line": pd.array(built, dtype="str"),
            "cost_with": cost,
            "cost_without": np.array([other.summary["objective"] for other in others]),
            "gap": np.array([max(x.summary["gap"], base.summary["gap"]) for x in others]),
        }
    )
    scenarios = carried["scenarios"]
    years = scenarios["stage"].map({y.number: y.years for y in problem.stages})
    short = (years * scenarios["probability"]) @ scenarios[["unserved_mwh", *_OTHER_SLACKS]]
    late = any(x.summary["status"] != "optimal" for x in (freight, base, carried, *others))
    plan.summary["transport_plan"] = {
        "planned_cost": freight.summary["objective"],
        "planned_gap": min(freight.summary["gap"], 1.0),
        "cost_on_network": on_network,
        "compared_with": cost,
        "extra_cost": on_network - cost,
        "shed_mwh": float(short["unserved_mwh"]),
        "other_shortfalls": short[_OTHER_SLACKS].to_dict(),
        "status": "time_limit" if late else "optimal",
    }


def _transport_plan(problem: Problem, planner: Planner, goal: Goal) -> Result:
    rules = problem.requirements._replace(by_bus=False, overload_factor=None)
    zonal = replace(problem, requirements=rules)
    system = zonal.system(planner.system.formulation)
    # The study's own workers are in use.
    here = planner.settings.without_workers()
    with Planner(system, planner.situations, here, problem.method) as own:
        return written_down(zonal, own.situations, own.solve(goal))


def _without(plan: pd.DataFrame, line: str) -> pd.DataFrame:
    own = (plan["kind"] == "line") & (plan["name"] == line)
    return plan.assign(added_mw=plan["added_mw"].mask(own, 0.0))


def _priced(problem: Problem, planner: Planner, goal: Goal, table: pd.DataFrame) -> Result:
    system = planner.system
    held = chosen_in(table, system.assets)
    at = {id(asset): a for a, asset in enumerate(system.assets)}
    for twins in system.twin_circuits:  # which stand in order, so the next moves up
        first, second = (at[id(system.decisions[a])] for a in twins[:2])
        if not held[first].any():
            held[first], held[second] = held[second], held[first]
    return written_down(problem, planner.situations, planner.solve(replace(goal, held=held)))
