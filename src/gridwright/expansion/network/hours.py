"""The tables of solved hours that only a power flow has."""

import numpy as np
import pandas as pd

from gridwright.expansion.system import System
from gridwright.operation.outage_rows import SPLIT
from gridwright.solve.solver import Solution, Solver

LEAST_PRICE = 1e-6


def ac_flows(system: System, solver: Solver, solution: Solution) -> dict[str, np.ndarray]:
    """Columns of the table `flows`, by AC line and hour."""
    program, count = solver.program, len(system.hours)
    flow = solution.values[program.columns(program.model.flow)].reshape(-1, count)
    headroom = np.zeros((len(flow), 2, count))
    lines = sorted({line for line, _, _ in program.model.headroom})
    headroom[lines] = solution.values[program.columns(program.model.headroom)].reshape(-1, 2, count)
    columns = {"forward_mw": flow, "backward_mw": -flow}
    columns |= {"forward_reserve_mw": headroom[:, 0], "backward_reserve_mw": headroom[:, 1]}
    return {name: mw.clip(min=0) for name, mw in columns.items()}


def with_loading(system: System, flows: pd.DataFrame) -> pd.DataFrame:
    """The flow with no outage, as a share of the rating that way."""
    ratings = system.case["lines"][["capacity_mw", "reverse_capacity_mw"]].ffill(axis=1)
    rating = ratings.loc[flows["line"]].to_numpy()
    sent = flows[["forward_mw", "backward_mw"]].to_numpy()
    return flows.assign(loading=(sent / np.where(rating > 0, rating, np.inf)).max(axis=1))


def zones_of(system: System, buses: pd.DataFrame) -> pd.DataFrame:
    """A zone's price is the mean of its buses', weighted by their load if it has any."""
    rows = buses.assign(zone=buses["bus"].map(system.places.zone))
    keys = [rows[key] for key in ("zone", "period", "hour")]
    load = rows["demand_mw"].clip(lower=0)
    weight = load.where(load.groupby(keys).transform("sum") > 0, 1.0)
    rows["price"] *= weight / weight.groupby(keys).transform("sum")
    return (
        rows.drop(columns="bus").groupby(["zone", "period", "hour"], sort=False).sum().reset_index()
    )


def binding_limits(system: System, solver: Solver, solution: Solution) -> pd.DataFrame:
    """Each limit that has a price: what one more MW on the line would save in that hour.

    `outage` is blank for the intact network. Where a loss would cut off an island, the lost line
    may carry nothing, and is its own `line`.
    """
    program, hours, names = solver.program, system.hours, np.array([], dtype=object)
    found: list[tuple] = []
    if system.grid is not None:
        names = system.grid.lines.index.to_numpy(dtype=object)
        worth = solution.reduced_costs[program.columns(program.model.flow)].reshape(len(names), -1)
        found += [(t, k, -1, abs(worth[k, t])) for k, t in zip(*np.nonzero(worth), strict=True)]
    for (_, t, line, lost, _), row in getattr(solver, "row_of", {}).items():
        if row < len(solution.duals):  # else it was added after this solution was found
            found.append((t, lost if line == SPLIT else line, lost, abs(solution.duals[row])))
    table = np.array(found).reshape(-1, 4)
    (t, line, lost), worth = table[:, :3].T.astype(int), table[:, 3]
    limits = hours[["period", "hour"]].iloc[t].reset_index(drop=True)
    limits["line"] = pd.array(names[line], dtype="str")
    limits["outage"] = pd.array(np.array([*names, None])[lost], dtype="str")
    limits["price"] = worth / np.array(system.time.weight)[t]
    return limits[limits["price"] > LEAST_PRICE].reset_index(drop=True)
