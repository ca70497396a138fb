"""Which of the planner's own constraints bind, what they cost, and which were missed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.constraints.terms import rows_in_force
from gridwright.case.tables.constraints import HOUR, STAGE, YEAR
from gridwright.common.words import listed, money, rounded
from gridwright.expansion.evaluation.limits import OWN
from gridwright.expansion.problem.constraints import Constraint
from gridwright.expansion.problem.problem import Problem
from gridwright.expansion.results.findings.naming import best_formulation, rows_of, stage_names
from gridwright.expansion.summary import Study

MOST_FINDINGS = 12
_UNIT_OF = {"_mw": "MW", "_mwh": "MWh", "_t": "t", "_mws": "MWs"}
_WHEN = {STAGE: "", YEAR: " a year", HOUR: " in its tightest hour"}


def constraint_findings(problem: Problem, result: Study) -> Iterator[str]:
    if not problem.constraints:
        return
    limits, names = rows_of(result, "limits", best_formulation(result)), stage_names(result)
    binding, loose = [], []
    for constraint in problem.constraints:
        rows = limits[(limits["kind"] == OWN) & (limits["constraint"] == constraint.name)]
        room = np.fmin(rows["value"] - rows["min"], rows["max"] - rows["value"])
        priced = rows["price"] * constraint.unit > 1e-4
        binds = rows[priced | (room <= 100 * constraint.dust)]
        if len(binds):
            binding.append(_binds(constraint, binds, names, problem.settings.currency))
        elif room.notna().any():
            loose.append(f"'{constraint.name}'")
    yield from binding[:MOST_FINDINGS]
    if more := binding[MOST_FINDINGS:]:
        yield f"The table limits has the prices of {len(more)} more that bind."
    if loose:
        many = len(loose) > 1
        yield f"The constraint{'s' * many} {listed(loose)} do{'es' * (not many)} not bind."


def _binds(constraint: Constraint, rows: pd.DataFrame, names: dict[int, str], currency: str) -> str:
    prices = rows["price"].mask(rows["price_is_penalty"], -1.0)
    top, unit = rows.loc[prices.idxmax()], _unit(constraint)
    how = "binds or is missed" if rows["missed"].any() else "binds"
    opening = f"The constraint '{constraint.name}' {how} in {listed(rows['stage'].map(names))}."
    if len(missed := rows.loc[rows["price_is_penalty"], "stage"]):
        opening += f" In {listed(missed.map(names))} it has no price, only its penalty."
    if top["price_is_penalty"]:
        return opening
    if top["price"] * constraint.unit <= 1e-4:
        return f"{opening} Its price is 0, with what is built in whole units held."
    price = (
        money(top["price"], currency) if top["price"] >= 100 else f"{top['price']:.3g} {currency}"
    )
    cost = f"up to {price} a year, in {names[top['stage']]}" if len(rows) > 1 else f"{price} a year"
    hours = " in every hour" * (constraint.span == HOUR)
    return f"{opening} One {unit or 'unit'} tighter{hours} would cost {cost}."


def _unit(constraint: Constraint) -> str:
    """That of its terms, where those with a coefficient of ±1 agree on one."""
    plain = {term.quantity for term in constraint.terms if abs(term.coefficient) == 1}
    units = {_UNIT_OF.get(quantity[quantity.rfind("_") :], "") for quantity in plain}
    return units.pop() if len(units) == 1 else ""


def constraint_warnings(problem: Problem, result: Study) -> Iterator[str]:
    if not problem.constraints:
        return
    names, named = stage_names(result), {x.name: x for x in problem.constraints}
    for table in filter(result.tables.__contains__, ("limits", "series_limits")):
        for row in result[table].query("kind == @OWN and missed > 0").to_dict("records"):
            where = f"{row['formulation']} plan, {names[row['stage']]}"
            words = _missed(named[row["constraint"]], row, problem.settings.currency)
            if table == "series_limits":
                yield f"Over the full year, the {where} {words}."
            else:
                worst = f" in its worst scenario, {row['scenario']}," * (
                    "scenarios" in result.tables
                )
                yield f"The {where}{',' * bool(worst)}{worst} {words}."
    if "stress" in result.tables:
        missed = result["stress"].get("missed_constraints", pd.Series(dtype="str"))
        for which, windows in missed[missed != ""].value_counts().items():
            yield f"The stress test misses {which} in {windows} of {len(missed)} windows."
    yield from _idle_rows(problem)


def _missed(constraint: Constraint, row: dict[str, Any], currency: str) -> str:
    side = "min" if row["value"] < row["min"] else "max"
    amount = f"{rounded(row['missed'])} {_unit(constraint)}".strip()
    return (
        f"misses the constraint '{constraint.name}' by {amount}{_WHEN[constraint.span]}: its value "
        f"is {rounded(row['value'])}, against a {side} of {rounded(row[side])}. That costs "
        f"{money(row['penalty_cost'], currency)} a year in penalties"
    )


def _idle_rows(problem: Problem) -> Iterator[str]:
    """A stage has the rows of the one year that stands for it."""
    case, years = problem.case, [stage.year for stage in problem.stages]
    start = problem.settings.start_year or 0
    for name, rows in (
        case["constraints"].dropna(subset=["min", "max"], how="all").groupby("constraint")
    ):
        idle = rows.drop(rows_in_force(case, name, years)["row"].dropna(), errors="ignore")
        if len(idle):
            dates = listed("the start" if np.isnan(y) else int(y + start) for y in idle["year"])
            yield (
                f"The constraint '{name}' has bounds from {dates} that hold in no stage, since the "
                f"stages are modelled by the years {listed((y + start for y in years), 12)}."
            )


def constraint_assumptions(problem: Problem) -> Iterator[str]:
    if not problem.constraints:
        return
    yield (
        "A constraint that is missed costs its penalty, which is part of every cost shown. Prices "
        "of constraints are those of the planning problem with its integer choices held, and under "
        "Benders they are estimates that sharpen as the gap closes."
    )
    spans = {constraint.span for constraint in problem.constraints}
    if problem.settings.adequacy and spans - {STAGE}:
        yield "The sampling of outages leaves out yearly and hourly constraints."
    if problem.settings.stress_test and YEAR in spans:
        yield "The stress test keeps hourly constraints, and leaves out yearly ones."
