"""Audit the tables of limits, and the summary's figures of the planner's own constraints."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.checks.books import Books
from gridwright.checks.constraints import (
    OF_A_STAGE,
    OF_A_YEAR,
    audited_bounds,
    hourly_quantity,
    picks,
)
from gridwright.expansion.audit.plan import TABLES, Planned
from gridwright.results.audit import Audit

OWN, NAME = "constraint", "the planner's constraints"


def check_constraints(
    books: Books, planned: dict[str, Planned], wacc: float, stage: pd.Series, written: pd.DataFrame
) -> tuple[float, float]:
    """`written` has this year's rows of `limits_by_scenario`. Gives what is paid for missing the
    constraints of the stage, and what for the others."""
    case, checks, weight = books.case, books.checks, books.given.hours["weight"]
    bounds = audited_bounds(case, stage["year"])
    written = written[written["kind"] == OWN].set_index("constraint").reindex(bounds.index)
    of_stage = of_operation = 0.0
    for name, terms in case["constraint_terms"].groupby("constraint"):
        parts = [
            x.coefficient * _quantity(books, planned, wacc, int(stage.name), x)
            for x in terms.itertuples()
        ]
        values, row, (least, most) = (
            pd.Series(sum(parts)),
            written.loc[name],
            bounds.loc[name, ["min", "max"]],
        )
        # A value may be a small difference of large terms, so errors are judged by those.
        size = sum(np.abs(part).max() for part in parts) + terms["coefficient"].abs().max()
        missed = np.fmax(np.fmax(float(least) - values, values - float(most)), 0.0)
        hours = weight if any(np.ndim(part) for part in parts) else pd.Series([1.0])
        found = {
            "lowest": values.min(),
            "highest": values.max(),
            "missed": missed.max(),
            "penalty_cost": hours @ missed / hours.sum(),
        }
        stated = row[list(found)].astype(float)
        stated["penalty_cost"] /= row["penalty"] * hours.sum()
        checks.equal(NAME, stated / size, pd.Series(found) / size, tolerance=1e-4)
        given = bounds.loc[name, ["min", "max", "penalty"]].fillna({"penalty": row["penalty"]})
        checks.figures(row, given.to_dict())
        if terms["quantity"].isin(OF_A_STAGE).all():
            of_stage += row["penalty_cost"]
        else:
            of_operation += row["penalty_cost"]
    return of_stage, of_operation


def _quantity(books: Books, planned: dict[str, Planned], wacc: float, stage: int, term: Any) -> Any:
    if term.quantity not in OF_A_STAGE:
        hourly = hourly_quantity(books, term)
        return books.given.hours["weight"] @ hourly if term.quantity in OF_A_YEAR else hourly
    total = 0.0
    for kind, assets in planned.items():
        new = assets.new["mw"].loc[stage]
        if term.quantity == "investment":
            each = assets.capital_spent(stage, wacc)
        else:
            each = {
                "capacity_mw": assets.kept.loc[stage] + new,
                "new_capacity_mw": new,
                "added_mw": assets.added["mw"].loc[stage],
                "built": (new > 0) & (assets.table["status"] == "candidate"),
            }[term.quantity]
        total += each[picks(assets.case, TABLES[kind], term)].sum()
    return total


def check_limit_tables(
    checks: Audit, stated: dict[str, Any], limits: pd.DataFrame, by_scenario: pd.DataFrame
) -> None:
    """`limits` has the tightest hour of the tightest scenario, and the summary has its figures."""
    key = ["kind", "constraint", "stage"]

    def over(rows: pd.DataFrame, low: str, high: str) -> pd.Series:
        beyond = np.fmax(rows["min"] - rows[low], rows[high] - rows["max"]).fillna(0.0)
        return beyond.groupby([rows[column] for column in key]).max()

    checks.equal(NAME, over(limits, "value", "value"), over(by_scenario, "lowest", "highest"))
    source = limits[[*key, "scenario"]].merge(by_scenario, how="left").set_axis(limits.index)
    apart = np.minimum(*((limits["value"] - source[end]).abs() for end in ("lowest", "highest")))
    checks.equal(NAME, apart, 0.0)
    checks.equal(NAME, limits["missed"], source["missed"])
    own = dict(list(limits[limits["kind"] == OWN].sort_values("stage").groupby("constraint")))
    checks.equal(NAME, len(stated.get("constraints", {})), len(own))
    for name, rows in own.items():
        figures = rows[["value", "missed", "price"]].to_dict("list")
        checks.figures(stated.get("constraints", {}).get(name, {}), figures)
    if len(limits):
        checks.not_auditable += {"price"} - {*checks.not_auditable}
