"""What a plan hands to its evaluation, so that its periods can be run one after another: each
period's budgets, and the levels that it starts and ends with."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gridwright.expansion.methods.solution import PlanSolution
from gridwright.expansion.model.coupling import Coupling
from gridwright.expansion.problem.system import System
from gridwright.operation.levels import State
from gridwright.operation.year import OperatingYear
from gridwright.results.result import Result
from gridwright.results.tidy import tidy

ENDS = ["start_mwh", "end_mwh", "headroom_mwh"]


def by_state(states: Sequence[State], axes: dict[str, Any], **columns: Any) -> pd.DataFrame:
    """As `tidy`, from arrays whose first axis is the state."""
    table = tidy({"name": range(len(states))} | axes, **columns)
    names = pd.DataFrame([state.key for state in states], columns=["kind", "name"], dtype="str")
    return names.iloc[table.pop("name").astype(int)].reset_index(drop=True).join(table)


def ends_table(system: System, axes: dict[str, Any], ends: np.ndarray) -> pd.DataFrame:
    """`ends` is by state, `axes` and `ENDS`."""
    return by_state(system.states, axes, **dict(zip(ENDS, np.moveaxis(ends, -1, 0), strict=True)))


def target_tables(solution: PlanSolution) -> dict[str, pd.DataFrame]:
    """`budgets` (for a year's passes of a period), `levels` (by period) and `series_levels` (the
    level at the start of each stretch of the series)."""
    master, system = solution.master, solution.master.system
    coupling = Coupling(solution.master.system)
    levels = [
        year.levels or coupling.levels(columns, solution.values)
        for year, columns in zip(solution.operated, master.levels, strict=True)
    ]
    ends, offsets = (np.moveaxis(np.array(part), 2, 0) for part in zip(*levels, strict=True))
    years = {"s": range(len(levels))}
    by_period, names = years | {"period": coupling.numbers}, [limit.name for limit in system.limits]
    stretches = years | {"stretch": range(len(coupling.order))}
    tables = {
        "budgets": tidy(
            by_period | {"limit": names},
            budget=_budgets(solution, coupling),
            price=np.repeat(_limit_prices(solution), len(coupling.numbers), axis=0),
        ),
        "levels": ends_table(system, by_period, ends).assign(price=_water_values(solution)),
        "series_levels": by_state(
            system.states, stretches, level_mwh=ends[..., 0][..., coupling.order] + offsets
        ).astype({"stretch": int}),
    }
    labels = pd.DataFrame(
        [(x.stage.number, x.scenario) for x in master.years], columns=["stage", "scenario"]
    )
    return {
        name: labels.iloc[t.pop("s")].reset_index(drop=True).join(t) for name, t in tables.items()
    }


def _limit_prices(solution: PlanSolution) -> np.ndarray:
    """By year and limit, for each unit of that year's own cost. NaN where there are no duals."""
    master, prices = solution.master, solution.limit_prices
    if not len(solution.duals):
        return prices * np.nan
    if master.bounded.size != master.estimates.size or solution.totals.shape[0] > len(prices):
        return prices  # fuel draws found their own
    return prices * (master.worth / master.weights(solution.duals))[:, None]


def _water_values(solution: PlanSolution) -> np.ndarray:
    """By state, year and period, in a row: of a MWh that is left at its end. NaN if unknown."""
    system = solution.master.system
    values = np.full((len(solution.operated), len(system.periods), len(system.states)), np.nan)
    for year, operated in zip(values, solution.operated, strict=True):
        if operated.prices and system.states:  # their probes are the last
            year[:] = [-reduced[-len(system.states) :] for reduced in operated.prices]
    return np.moveaxis(values, 2, 0).ravel()


def _budgets(solution: PlanSolution, coupling: Coupling) -> np.ndarray:
    """What each period used, with the year's surplus or deficit shared by their hours."""
    used = np.array([[r.use for r in year.readings] for year in solution.operated])
    used, hours = used * coupling.weight[:, None], coupling.weight * coupling.lengths
    spare = _allowances(solution, used.sum(axis=1)) - used.sum(axis=1)
    return used + spare[:, None] * (hours / hours.sum())[:, None]


def _allowances(solution: PlanSolution, used: np.ndarray) -> np.ndarray:
    """By year and limit. Of a limit over all years: the plan's use, and a share of the rest."""
    master = solution.master
    allowed = solution.values[master.allowances] * master.coupling.yearly_step
    scenario = [x.scenario for x in master.years]
    years = pd.Series([x.stage.years for x in master.years])
    for i, limit in enumerate(master.system.limits):
        if limit.most_in_all is not None:
            taken = np.minimum(allowed[:, i], used[:, i])
            spent, horizon = (x.groupby(scenario).transform("sum") for x in (taken * years, years))
            most = [limit.most[year.stage.number - 1] for year in master.years]
            allowed[:, i] = np.minimum(taken + (limit.most_in_all - spent) / horizon, most)
    return allowed


def rows_for(plan: Result, table: str, year: OperatingYear) -> pd.DataFrame:
    rows = plan[table]
    return rows[
        (rows["stage"] == year.stage.number) & rows["scenario"].isin([year.scenario, year.group])
    ]


def budgets_for(
    plan: Result, system: System, year: OperatingYear, column: str = "budget"
) -> pd.DataFrame:
    """By period and limit: the `budget`, or its `price`."""
    wide = rows_for(plan, "budgets", year).pivot(index="period", columns="limit", values=column)
    return wide.reindex(system.hours["period"].unique(), columns=[x.name for x in system.limits])


def water_values_for(plan: Result, system: System, year: OperatingYear) -> np.ndarray:
    """By state and period."""
    prices = rows_for(plan, "levels", year).set_index(["kind", "name", "period"])["price"]
    periods = system.hours["period"].unique()
    wanted = [(*state.key, p) for state in system.states for p in periods]
    return prices.loc[wanted].to_numpy().reshape(-1, len(periods))


def ends_for(plan: Result, system: System, year: OperatingYear) -> np.ndarray:
    """By state, period and `ENDS`, kept within sizes that rounding may have moved."""
    rows = rows_for(plan, "levels", year).set_index(["kind", "name", "period"])[ENDS]
    periods, sizes = system.hours["period"].unique(), np.reshape(system.sizes_mwh(), (-1, 1))
    wanted = [(*state.key, p) for state in system.states for p in periods]
    ends = rows.loc[wanted].to_numpy(copy=True).reshape(len(sizes), len(periods), len(ENDS))
    ends[..., 2] = np.minimum(ends[..., 2], sizes)
    ends[..., :2] = np.minimum(ends[..., :2], (sizes - ends[..., 2])[..., None])
    return ends
