"""The tables `limits` and `limits_by_scenario`, and the summary's `constraints`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.tables.constraints import HOUR, STAGE
from gridwright.expansion.evaluation.limits import OWN, limit_table, setting_row
from gridwright.expansion.evaluation.run import Run

_KEY = ["kind", "constraint", "stage"]
_SHOWN = "stage constraint kind holds min max value missed price penalty penalty_cost scenario"


def limit_tables(run: Run) -> dict[str, pd.DataFrame]:
    """A year is as validated where it was, or else as planned. `limits` has each one's tightest
    scenario."""
    validated = [
        x["limit_values"].assign(stage=x.summary["stage"], scenario=x.summary["scenario"])
        for x in run.validations
    ]
    validated.append(limit_table(list(_of_the_plan(run)), stage=int, scenario=str))
    every = pd.concat(
        [
            pd.concat(validated).assign(validated=True),
            run.plan["limit_values"].assign(validated=False),
        ]
    ).drop_duplicates([*_KEY, "scenario"], ignore_index=True)
    every = with_tightest_value(every)
    over = np.fmax(every["min"] - every["value"], every["value"] - every["max"]).fillna(0.0)
    tightest = every.loc[over.groupby([every[key] for key in _KEY]).idxmax()]
    limits = tightest.merge(run.plan["limit_prices"], how="left", on=_KEY).fillna({"price": 0.0})
    # A cap and a budget share their penalty, as they do their tonnes.
    shared = limits["constraint"].mask(limits["kind"].str.startswith("emission_"), "")
    price = limits["price"].groupby([limits["stage"], shared]).transform("sum")
    at_penalty = (price >= 0.99 * limits["penalty"]) & (limits["holds"] != HOUR)
    # A price that is a sum over hours, or a mean over scenarios, may be a penalty in part.
    is_mixed = (limits["holds"] == HOUR) | (len(run.problem.scenarios.each) > 1)
    missed = is_mixed & (limits["missed"] > 1e-3 * limits["value"].abs())
    limits["price_is_penalty"] = (at_penalty | missed) & (limits["price"] > 0)
    first = ["stage", "scenario", "validated"]
    return {
        "limits": limits[[*_SHOWN.split(), "price_is_penalty"]],
        "limits_by_scenario": every[[*first, *every.columns.drop(first)]],
    }


def with_tightest_value(rows: pd.DataFrame) -> pd.DataFrame:
    """The `value` is that of the hour nearest to a bound, or furthest beyond one. With no bound in
    force, it is the highest."""
    below, above = rows["min"] - rows["lowest"], rows["highest"] - rows["max"]
    return rows.assign(value=rows["lowest"].where(below > above.fillna(-np.inf), rows["highest"]))


def _of_the_plan(run: Run) -> Iterator[dict[str, Any]]:
    """The capacity margin; and the budget, with what is emitted up to the end of each stage."""
    asked, emitted = run.problem.settings, dict[str, float]()
    stages = run.plan["operating_cost"].set_index("stage")
    for found in sorted((x.summary for x in run.validations), key=lambda x: x["stage"]):
        y, scenario = found["stage"], found["scenario"]
        where = {"stage": y, "scenario": scenario}
        if asked.emission_budget_t is not None:
            tonnes = asked.stages[y - 1] * found["totals"]["emissions_t"]
            emitted[scenario] = emitted.get(scenario, 0.0) + tonnes
            row = "emission budget", emitted[scenario], asked.emission_penalty
            yield where | setting_row(
                "emission_budget_t", *row, most=asked.emission_budget_t, holds="study"
            )
        if asked.capacity_margin is not None:
            row = "capacity margin", stages.at[y, "firm_mw"], asked.capacity_penalty
            least = run.problem.goal.firm_mw[y - 1]
            yield where | setting_row("capacity_margin", *row, least=least, holds=STAGE)


def constraint_summary(limits: pd.DataFrame) -> dict[str, dict[str, list[float]]]:
    own = limits[limits["kind"] == OWN].sort_values("stage").groupby("constraint")
    return {name: rows[["value", "missed", "price"]].to_dict("list") for name, rows in own}
