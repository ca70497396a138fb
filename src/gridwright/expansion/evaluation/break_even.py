"""The yearly cost at which a candidate that is not built would be.

At nothing built, the plan's own duals are degenerate. So each period is solved once more with a
step of every such candidate, and with all that it gives and takes traded at the long-run prices.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.costs import KW_PER_MW
from gridwright.expansion.evaluation.plan_revenue import firm_prices, side_prices
from gridwright.expansion.methods.solution import PlanSolution
from gridwright.expansion.model.firm_capacity import firm_limits
from gridwright.expansion.model.subproblem import Subproblems
from gridwright.expansion.problem.assets import New
from gridwright.expansion.problem.stage_terms import KEPT
from gridwright.expansion.problem.system import System
from gridwright.operation.network.grid import ac_lines
from gridwright.scenarios.tree import Node
from gridwright.solve.backends import open_solver
from gridwright.solve.settings import SolverSettings

MOST_PEAKS = 1e4  # that may be traded, so that rounding in the prices leaves the LP bounded
_TYPES = {"stage": int, "kind": "str", "name": "str", "break_even_cost_per_kw": float}


def break_even_costs(solution: PlanSolution) -> pd.DataFrame:
    """By stage and asset: investment and fixed cost together, for each kW and year."""
    master, rows = solution.master, []
    models = Subproblems(master.years[0])
    system, takers = master.system, _price_takers(master.system)
    for node, columns in zip(master.nodes, master.steps, strict=True):
        y = node.stage.number
        unbuilt = [
            a
            for a in takers
            if solution.values[columns[a]] < 1e-6 and system.decisions[a].most_steps[y - 1] > 0
        ]
        if unbuilt:
            earned = _from_operation(solution, models, node, unbuilt)
            earned += _from_standing(solution, node, unbuilt)
            for a, worth in zip(unbuilt, earned, strict=True):
                asset = system.decisions[a]
                per_kw = worth / asset.step / KW_PER_MW + 0.0
                rows += [(y, asset.kind, name, per_kw) for name in asset.names]
    return pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES)


def _price_takers(system: System) -> list[int]:
    """The decisions whose worth follows from prices alone. That of an AC circuit does not, nor
    that of a linked level, a cascade, a load, or an asset whose parts are sized apart."""
    apart = {state.key for state in system.states}
    apart |= {
        (x.kind, x.names[0]) for x in system.decisions if x.part in ("energy", "charger", "steady")
    }
    apart |= {("generator", x) for x in system.case["generators"]["mw_per_m3s"].dropna().index}
    apart |= {("load", name) for name in system.case["loads"].index}
    if system.requirements.by_bus:
        apart |= {("line", name) for name in ac_lines(system.case).index}
    return [
        a
        for a, asset in enumerate(system.decisions)
        if isinstance(asset, New) and (asset.kind, asset.names[0]) not in apart
    ]


def _from_operation(
    solution: PlanSolution, models: Subproblems, node: Node, unbuilt: list[int]
) -> np.ndarray:
    master, earned = solution.master, np.zeros(len(unbuilt))
    most, weights = MOST_PEAKS * master.system.setup.peak_mw, master.weights(solution.duals)
    for s, year in enumerate(master.years):
        for p, part in enumerate(master.system.periods) if year.node == node else ():
            instance, prices = models.instance(part, year), solution.operated[s].prices
            assert prices
            held = np.zeros(instance.shift.shape[1] - 1)
            held[unbuilt] = 1
            program = instance.at(held)
            program = replace(program, cost=program.cost.copy(), lower=program.lower.copy())
            program.cost[instance.probes] = -prices[p]
            program.lower[instance.probes], program.upper[instance.probes] = -most, most
            solver = open_solver(program, SolverSettings(threads=1))
            found = solver.solve(time_limit_s=np.inf)
            if not found.found:
                return earned * np.nan
            found.duals = found.duals[: len(program.row_lower)]  # lazy rows hold no steps of these
            share = weights[s] / node.stage.present_worth
            earned -= share * part.money_unit * instance.slopes(held, found)[unbuilt]
    return earned


def _from_standing(solution: PlanSolution, node: Node, unbuilt: list[int]) -> np.ndarray:
    master, y = solution.master, node.stage.number
    system, duals = master.system, solution.duals * master.unit / node.stage.present_worth
    assets, earned = [system.decisions[a] for a in unbuilt], np.zeros(len(unbuilt))
    steps = np.zeros((2, len(system.decisions)))
    steps[1, unbuilt] = 1
    for zones, useful_mw, _, price in firm_prices(solution, node, duals):
        limits = [firm_limits(system, x.tolist(), zones) for x in steps]
        for n, name in enumerate(f"{x.kind}:{x.names[0]}" for x in assets):
            before, after = (min([*x.get(name, [0]), useful_mw.get(name, np.inf)]) for x in limits)
            earned[n] += price * (after - before)
    for side, price in side_prices(solution, node, duals):
        for (which, kind, name, part), weight in side.constraint.stage_terms.weights.items():
            counted = [(x.kind, x.names[0], x.part) == (kind, name, part) for x in assets]
            earned += (
                (which != KEPT)
                * price
                * weight[y - 1]
                * np.array(counted)
                * [x.step for x in assets]
            )
    return earned
