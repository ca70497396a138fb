"""Short ways to state the planner's own constraints, and seeded ones for `drawn.full_case`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.raw import Source
from gridwright.case.vary import overlaid
from gridwright.expansion.planning.loop import Planning
from gridwright.expansion.problem.problem import problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings
from tests.expansion.studies import GAP, USUAL
from tests.helpers import YEAR


def term(quantity, coefficient=1, **cells):
    return {"quantity": quantity, "coefficient": coefficient, **cells}


def constrained(case, **constraints):
    """Each constraint is its row of bounds, or a list of them, followed by its terms."""
    bounds, terms = [], []
    for name, (rows, *parts) in constraints.items():
        bounds += [
            {"constraint": name, **row} for row in (rows if isinstance(rows, list) else [rows])
        ]
        terms += [{"constraint": name, **part} for part in parts]
    frames = {"constraints": pd.DataFrame(bounds), "constraint_terms": pd.DataFrame(terms)}
    return overlaid(case, [Source.of(frames)])


def solved(case, gap=GAP, **given):
    """The planning solve alone: its summary, and a table of each constraint's figures."""
    settings = ExpansionSettings.parse(USUAL | given)
    problem = problem_of(case, select_periods(case, settings.periods), settings)
    with Planning(SolverSettings(mip_gap=gap, threads=1, time_limit_s=60)) as planning:
        plan = planning.plan(replace(problem, formulation="convex")).plan
    rows = plan["limit_values"].merge(plan["limit_prices"]).set_index(["constraint", "stage"])
    return plan.summary, rows.sort_index(), [stage.present_worth for stage in problem.stages]


def drawn_constraints(seed, each=1):
    """So many of each kind: of a stage, yearly and hourly."""
    rng = np.random.default_rng([seed, 28])
    between = rng.uniform
    kinds = {
        "stage": [
            ({"min": between(100, 160), "year": 2033}, term("capacity_mw", technology="wind")),
            ({"max": between(2e7, 6e7)}, term("investment", name="wind")),
            ({"max": between(10, 40)}, term("added_mw", name="wind; store")),
            (
                {"min": 0},
                term("new_capacity_mw", name="store"),
                term("new_capacity_mw", -0.7, name="wind"),
            ),
            (
                {"max": between(30, 60)},
                term("built", 25, name="ccgt; ba"),
                term("new_capacity_mw", 0.3, name="wind"),
            ),
        ],
        "year": [
            ({"max": between(2e5, 8e5)}, term("fuel", fuel="gas")),
            ({"min": 3e6, "penalty": 5}, term("fuel")),
            (
                {"max": 0},
                term("emissions_t", zone="a"),
                term("generation_mwh", -between(0.05, 0.2)),
            ),
            (
                {"min": 0},
                term("generation_mwh", name="wind"),
                term("demand_mwh", -between(0.6, 0.9), zone="a"),
            ),
            ({"min": -1e4, "max": between(0, 1e5)}, term("net_import_mwh", zone="b")),
            (
                {"max": 0},
                term("generation_mwh", name="wind"),
                term("capacity_mw", -between(0.2, 0.4) * YEAR, name="wind"),
            ),
            ({"max": between(1e5, 3e5)}, term("emissions_t"), term("added_mw", 500, name="wind")),
        ],
        "hour": [
            (
                {"max": 0},
                term("output_mw", technology="wind"),
                term("demand_mw", -between(0.3, 0.5)),
            ),
            (
                {"min": -5, "max": between(5, 15)},
                term("flow_mw", name="ab"),
                term("flow_mw", -1, name="ba"),
            ),
            ({"min": between(60, 90), "year": 2033}, term("online_mw", name="coal; gt; ccgt")),
            (
                {"max": 10},
                term("output_mw", name="wind; old"),
                term("capacity_mw", -0.4, name="wind"),
            ),
            ([{"max": between(5, 20), "penalty": 30}, {"year": 2033}], term("output_mw", zone="b")),
        ],
    }
    return {
        f"{kind} {n}": options[n]
        for kind, options in kinds.items()
        for n in rng.choice(len(options), each, replace=False)
    }
