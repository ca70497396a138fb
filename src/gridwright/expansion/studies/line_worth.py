"""What a plan would cost without each of its lines, and what a transport plan would cost."""

from dataclasses import replace

import pandas as pd

from gridwright.expansion.evaluation.costs import expected, written_down
from gridwright.expansion.methods.planner import Planner
from gridwright.expansion.planning.loop import Planning, Trial
from gridwright.expansion.summary import SLACKS, Plan
from gridwright.operation.network.grid import LEAST_MW
from gridwright.results.result import Result
from gridwright.solve.status import gravest

FINER = 0.1  # of the plan's gap, since a line's worth is a small difference of large costs
WORTH = {"line": "str", "cost_with": float, "cost_without": float, "gap": float}


def line_worth(planner: Planner, trial: Trial) -> Result:
    """The table `line_worth`, and `transport_plan` in the summary. Each plan is held, and operated
    anew with relaxed commitment or none."""
    problem, plan, solver = trial.problem, trial.plan["plan"], planner.settings
    if problem.formulation == "binary":
        convex = replace(problem, formulation="convex")
        with Planner(convex.system(), planner.years, solver, problem.settings.method) as relaxed:
            return line_worth(relaxed, replace(trial, problem=convex))
    zonal = replace(problem.requirements, by_bus=False, overload_factor=None)
    with Planning(solver.without_workers()) as planning:  # the study's own workers are in use
        freight = planning.plan(replace(problem, requirements=zonal)).plan
    planner.settings = solver.model_copy(update={"mip_gap": FINER * solver.mip_gap})

    def priced(held: pd.DataFrame) -> Plan:
        return written_down(problem, planner.years, planner.solve(replace(problem.goal, held=held)))

    lines, base = plan["name"].where(plan["kind"] == "line"), priced(plan).summary
    without = {
        name: priced(plan.assign(added_mw=plan["added_mw"].mask(lines == name, 0.0))).summary
        for name in lines[plan["added_mw"] > LEAST_MW].dropna().unique()
    }
    carried, cost = priced(freight["plan"]), base["objective"]
    rows = [(name, cost, x["objective"], max(x["gap"], base["gap"])) for name, x in without.items()]
    short = expected(carried["scenarios"])[SLACKS].T @ problem.settings.stages
    solves = freight.summary, base, carried.summary, *without.values()
    transport = {
        "planned_cost": freight.summary["objective"],
        "planned_gap": min(freight.summary["gap"], 1.0),
        "cost_on_network": carried.summary["objective"],
        "compared_with": cost,
        "extra_cost": carried.summary["objective"] - cost,
        "shed_mwh": float(short.pop("unserved_mwh")),
        "other_shortfalls": short.to_dict(),
        "status": gravest(solve["status"] for solve in solves),
    }
    table = pd.DataFrame(rows, columns=list(WORTH)).astype(WORTH)
    return Result({"transport_plan": transport}, {"line_worth": table})
