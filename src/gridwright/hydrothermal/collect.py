"""A policy and its simulations as the result of a study. `month` counts from 1."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.hydrothermal.findings import describe
from gridwright.hydrothermal.model import System
from gridwright.results.result import Result
from gridwright.results.tidy import tidy
from gridwright.scenarios.water_settings import MONTH_H
from gridwright.solve.backends import open_solver
from gridwright.solve.sddp.graph import Paths
from gridwright.solve.sddp.policy import Policy, Simulated
from gridwright.solve.sddp.stopping import Estimate
from gridwright.solve.sddp.training import Training
from gridwright.solve.status import money_gap

QUANTILES = {"p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}
LEVELS = np.arange(0.05, 1, 0.1).round(2)  # shares of a store's size at which water is valued
UNSERVED, THERMAL, PRICES = 0, 1, slice(2, None)  # among the readings


class Runs(NamedTuple):
    paths: Paths
    simulated: Simulated
    foreseen_costs: np.ndarray  # of the first paths
    foreseen_readings: np.ndarray
    first_years: list[int]  # of the real history's stretches
    history: Simulated | None


def collect(system: System, training: Training, runs: Runs, solved: dict[str, Any]) -> Result:
    policy, simulated = training.policy, runs.simulated
    driest = np.array([[layer[0] for layer in system.inflows.layers]])
    first, first_tables = _replay(system, training, runs.paths.some(np.array([0])))
    replays = {
        "path 1": first_tables,
        "driest": _replay(system, training, Paths(driest, 0 * driest))[1],
    }
    for whole, replayed in zip(simulated, first, strict=True):  # equal optima may differ
        whole[0] = replayed[0]
    tables = _path_tables(system, runs) | _quantile_tables(system, simulated)
    tables["water_values"] = _water_values(system, policy, np.median(simulated.states, axis=0))
    tables["stores"] = system.stores.reset_index()
    bounds = np.multiply(training.bounds, MONTH_H)
    tables["bounds"] = pd.DataFrame({"round": np.arange(len(bounds)) + 1, "lower_bound": bounds})
    if runs.history:
        tables["history"] = _by_month(system, runs.history, {"first_year": runs.first_years})
    for name in first_tables:
        rows = pd.concat({run: x[name] for run, x in replays.items()}, names=["run"])
        tables[f"replay_{name}"] = rows.reset_index(level=0).reset_index(drop=True)
    bound = max(policy.bound() * MONTH_H, bounds[-1])
    summary = _summary(system, tables, bound) | {"rounds": len(bounds), **solved}
    return describe(system, Result(summary, tables))


def _summary(system: System, tables: dict[str, pd.DataFrame], bound: float) -> dict[str, Any]:
    """Foresight's figures are the policy's, less what foresight saves on the paths that have it."""
    paths, years = tables["paths"], tables["path_years"]
    cost, deficit = Estimate.of(paths["cost"].to_numpy()), years.groupby("year")["deficit_mwh"]
    saved = (years["deficit_mwh"] - years["deficit_with_foresight_mwh"]).groupby(years["year"])
    summary = {
        "lower_bound": bound,
        "expected_cost": cost.mean,
        "expected_cost_low": cost.low,
        "expected_cost_high": cost.high,
        "gap": money_gap(cost.mean, bound),
        "end_value": paths["end_value"].mean(),
        "cost_with_foresight": cost.mean - (paths["cost"] - paths["cost_with_foresight"]).mean(),
        "deficit_probability": deficit.agg(lambda mwh: (mwh > 0).mean()).tolist(),
        "expected_deficit_mwh": deficit.mean().tolist(),
        "deficit_with_foresight_mwh": (deficit.mean() - saved.mean()).clip(lower=0).tolist(),
    }
    if system.settings.risk_weight:
        summary["gap"] = None
        summary["null_reason"] = "The bound is on the risk-adjusted cost, which is not simulated."
    return summary


def _path_tables(system: System, runs: Runs) -> dict[str, pd.DataFrame]:
    simulated, discount = runs.simulated, system.settings.discount
    count, months = simulated.costs.shape
    firsts, numbers = np.arange(0, months, 12), {"path": np.arange(count) + 1}

    def for_all(foreseen: np.ndarray) -> np.ndarray:
        return np.concatenate(
            [foreseen, np.full((count - len(foreseen), *foreseen.shape[1:]), np.nan)]
        )

    def deficits(readings: np.ndarray) -> np.ndarray:
        return (
            np.add.reduceat(readings[..., UNSERVED] * MONTH_H, firsts, axis=1).round(2).clip(min=0)
        )

    return {
        "paths": tidy(
            numbers,
            cost=simulated.totals(discount) * MONTH_H,
            end_value=simulated.end_value * discount**months * MONTH_H,
            cost_with_foresight=for_all(runs.foreseen_costs) * MONTH_H,
        ),
        "path_years": tidy(
            numbers | {"year": np.arange(len(firsts)) + 1},
            deficit_mwh=deficits(simulated.readings),
            deficit_with_foresight_mwh=for_all(deficits(runs.foreseen_readings)),
        ),
    }


def _quantile_tables(system: System, simulated: Simulated) -> dict[str, pd.DataFrame]:
    def spread(values: np.ndarray, labels: pd.DataFrame) -> pd.DataFrame:
        """From an array by path, month and label."""
        months = pd.DataFrame({"month": np.arange(values.shape[1]) + 1})
        figures = {name: np.quantile(values, x, axis=0).ravel() for name, x in QUANTILES.items()}
        return months.merge(labels, how="cross").assign(mean=values.mean(axis=0).ravel(), **figures)

    stored, readings = simulated.states * MONTH_H, simulated.readings
    stores = system.stores.index.to_frame(index=False)
    stores.loc[len(stores)] = "system", "all stores"
    return {
        "storage_mwh": spread(np.dstack([stored, stored.sum(axis=2)]), stores),
        "prices": spread(readings[..., PRICES], pd.DataFrame({"zone": system.case.zones})),
        "thermal_mwh": spread(readings[..., [THERMAL]] * MONTH_H, pd.DataFrame(index=[0])),
    }


def _by_month(system: System, simulated: Simulated, paths: dict[str, Any]) -> pd.DataFrame:
    readings = simulated.readings
    return tidy(
        paths | {"month": np.arange(system.settings.months) + 1},
        cost=simulated.costs * MONTH_H,
        stored_mwh=simulated.states.sum(axis=2) * MONTH_H,
        thermal_mwh=readings[..., THERMAL] * MONTH_H,
        deficit_mwh=(readings[..., UNSERVED] * MONTH_H).round(2).clip(min=0),
        highest_price=readings[..., PRICES].max(axis=2),
    )


def _water_values(system: System, policy: Policy, usual: np.ndarray) -> pd.DataFrame:
    """What a MWh more at a month's end saves later, with the other stores at their medians."""
    rows, per_hm3 = [], system.case["reservoirs"]["mwh_per_hm3"]
    for step, layer in enumerate(system.inflows.layers):
        for n in layer:
            known, state = policy.subproblems[n], system.inflows.nodes[n].state
            constants = np.append(known.constants, known.least)
            slopes = np.vstack([known.slopes, np.zeros(usual.shape[1])])
            for s, ((kind, name), size) in enumerate(system.stores["size_mwh"].items()):
                states = np.tile(usual[step], (len(LEVELS), 1))
                states[:, s] = LEVELS * size / MONTH_H
                highest = (constants + states @ slopes.T).argmax(axis=1)
                values = 0.0 - slopes[highest, s] * system.settings.discount
                mwh = per_hm3[name] if kind == "reservoir" else np.nan
                rows += [
                    (step + 1, state, kind, name, level, level * size, value, value * mwh)
                    for level, value in zip(LEVELS, values, strict=True)
                ]
    labels = ["month", "inflow_state", "kind", "name"]
    figures = ["share_full", "level_mwh", "value_per_mwh", "value_per_hm3"]
    return pd.DataFrame(rows, columns=labels + figures)


def _replay(
    system: System, training: Training, path: Paths
) -> tuple[Simulated, dict[str, pd.DataFrame]]:
    """One path with its hourly results, for the audit. Its periods are numbered right through."""
    simulated, solutions = training.policy.simulate(path, keep=True)
    solvers = {n: open_solver(x.program, training.settings) for n, x in system.months.items()}
    parts, periods, years = defaultdict(list), 0, []
    for step, (n, outcome, found) in enumerate(zip(*np.vstack(path), solutions, strict=True)):
        node = system.inflows.nodes[n]
        years.append(node.inflows.index[outcome])
        month = system.months[node.month]
        for name, table in month.tables(years[-1], solvers[node.month], found).items():
            parts[name].append(table.assign(period=table["period"] + periods, month=step + 1))
        periods += len(month.time.periods)
    tables = {name: pd.concat(several, ignore_index=True) for name, several in parts.items()}
    tables["months"] = _by_month(system, simulated, {}).assign(inflow_year=years)
    stores = system.stores.index.to_frame(index=False)
    by_store = tables["months"][["month"]].merge(stores, how="cross")
    tables["stores"] = by_store.assign(end_mwh=simulated.states.ravel() * MONTH_H)
    return simulated, tables
