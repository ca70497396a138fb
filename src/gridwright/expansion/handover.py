"""What a plan hands to validation, so that its periods can be run one after another: each period's
budgets, and the levels that it starts and ends with."""

import numpy as np
import pandas as pd

from gridwright.expansion.model.sharing import Sharing
from gridwright.expansion.situations import Situation
from gridwright.expansion.solve.found import Found
from gridwright.expansion.system import System
from gridwright.results.result import Result
from gridwright.results.tidy import tidy

ENDS = ["start_mwh", "end_mwh", "headroom_mwh"]


def handover_tables(found: Found) -> dict[str, pd.DataFrame]:
    """`budgets` (for a year's passes of a period), `levels` (by period) and `series_levels` (the
    level at the start of each stretch of the series)."""
    master, system, sharing = found.master, found.master.system, Sharing(found.master.system)
    count, carriers = len(master.situations), range(len(system.carriers))
    levels = [
        own.levels or sharing.levels(columns, found.values)
        for own, columns in zip(found.operated, master.levels, strict=True)
    ]
    ends, offsets = map(np.array, zip(*levels, strict=True))
    by_period = {"s": range(count), "period": sharing.numbers}
    tables = {
        "budgets": tidy(
            by_period | {"tie": [tie.name for tie in system.ties]}, budget=_budgets(found, sharing)
        ),
        "levels": tidy(
            by_period | {"c": carriers}, **dict(zip(ENDS, np.moveaxis(ends, -1, 0), strict=True))
        ),
        "series_levels": tidy(
            {"s": range(count), "stretch": range(len(sharing.order)), "c": carriers},
            level_mwh=ends[..., 0][:, sharing.order] + offsets,
        ),
    }
    labels = {
        "s": pd.DataFrame(
            [(x.stage.number, x.future) for x in master.situations], columns=["stage", "future"]
        ),
        "c": pd.DataFrame([c[:2] for c in system.carriers], columns=["kind", "name"], dtype="str"),
    }
    for name, table in tables.items():
        named = [
            labels[key].iloc[table.pop(key).astype(int)].reset_index(drop=True)
            for key in labels
            if key in table
        ]
        tables[name] = pd.concat([*named, table], axis=1)
    tables["series_levels"]["stretch"] = tables["series_levels"]["stretch"].astype(int)
    return tables


def _budgets(found: Found, sharing: Sharing) -> np.ndarray:
    """What each period achieved, with the year's surplus or deficit shared by their hours."""
    master = found.master
    achieved = (
        np.array([[r.achieved for r in own.readings] for own in found.operated])
        * sharing.weight[:, None]
    )
    owed = np.zeros((len(achieved), len(master.system.ties)))
    if (tie := master.emission_tie) is not None:
        owed[:, tie] = -_allowances(found, -achieved[:, :, tie].sum(axis=1))
    hours = sharing.weight * [len(period) for period in sharing.periods]
    return achieved - (achieved.sum(axis=1) - owed)[:, None] * (hours / hours.sum())[:, None]


def _allowances(found: Found, emitted: np.ndarray) -> np.ndarray:
    """A year's, by situation: the cap, or what the plan uses of the budget and a share of the
    rest."""
    master = found.master
    given = found.values[master.allowances] * master.sharing.yearly_step
    if master.goal.emission_budget_t is None:
        return given
    stages = pd.DataFrame(
        [(x.future, x.stage.years, x.stage.emission_cap_t) for x in master.situations],
        columns=["future", "years", "cap"],
    )
    used = np.minimum(given, emitted)
    spent = (used * stages["years"]).groupby(stages["future"]).transform("sum")
    spare = (master.goal.emission_budget_t - spent) / stages.groupby("future")["years"].transform(
        "sum"
    )
    return np.minimum(used + spare, stages["cap"]).to_numpy()


def rows_for(plan: Result, table: str, situation: Situation) -> pd.DataFrame:
    rows = plan[table]
    return rows[
        (rows["stage"] == situation.stage.number)
        & rows["future"].isin([situation.future, situation.group])
    ]


def budgets_for(plan: Result, system: System, situation: Situation) -> pd.DataFrame:
    """By period and tie."""
    wide = rows_for(plan, "budgets", situation).pivot(
        index="period", columns="tie", values="budget"
    )
    return wide.reindex(system.hours["period"].unique(), columns=[tie.name for tie in system.ties])


def ends_for(plan: Result, system: System, situation: Situation) -> np.ndarray:
    """By carrier, period and `ENDS`, kept within sizes that rounding may have moved."""
    rows = rows_for(plan, "levels", situation).set_index(["kind", "name", "period"])[ENDS]
    periods = system.hours["period"].unique()
    wanted = [(c.kind, c.name, p) for c in system.carriers for p in periods]
    ends = (
        rows.loc[wanted].to_numpy(copy=True).reshape(len(system.carriers), len(periods), len(ENDS))
    )
    sizes = np.reshape([system.most_level(carrier, ()) for carrier in system.carriers], (-1, 1))
    ends[..., 2] = np.minimum(ends[..., 2], sizes)
    ends[..., :2] = np.minimum(ends[..., :2], (sizes - ends[..., 2])[..., None])
    return ends
