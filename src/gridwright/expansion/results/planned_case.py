"""A stage of a finished study, as a case of its own."""

from dataclasses import replace
from typing import Any

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.terms import (
    OF_DEMAND,
    asset_labels,
    items_in,
    picked_by,
    rows_in_force,
    stated_terms,
)
from gridwright.case.first_release import first_release_digests
from gridwright.case.tables.constraints import SPAN_OF, STAGE
from gridwright.common.errors import GridwrightError, suggest
from gridwright.expansion.problem.prepare import prepared
from gridwright.expansion.problem.stage_terms import StageTerms
from gridwright.expansion.problem.standing import case_in_stage
from gridwright.expansion.problem.tree import stages_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.results.result import Result
from gridwright.scenarios.tree import Stage


def case_of_stage(case: Case, result: Result, stage: int | None, formulation: str | None) -> Case:
    """What stands in a stage of a finished study, with that year's demand, costs and prices."""
    plans = result.summary.get("formulations")
    if plans is None:
        raise GridwrightError("Only an expansion study has a plan. Name one of those.")
    settings = ExpansionSettings.parse(result.provenance["settings"])
    stage = len(settings.stages) if stage is None else stage
    formulation = formulation or result.summary.get("best", {}).get("formulation")
    formulation = formulation or min(plans, key=lambda name: plans[name]["validated_cost"])
    if formulation not in plans:
        raise GridwrightError(
            f"The study has no '{formulation}' plan. {suggest(formulation, plans)}"
        )
    if stage not in settings.stage_numbers:
        raise GridwrightError(f"The stage must be from 1 to {len(settings.stages)}.")
    views = _as_read_by_releases(case.view("expansion"))
    known = [*(view.digests() for view in views), first_release_digests(case)]
    if result.provenance["input_tables"] not in known:
        raise GridwrightError("The case has changed since the study was run. Run the study again.")
    dated, plan = prepared(case, settings), result["plan"].query("formulation == @formulation")
    stages = stages_of(settings, dated)[:stage]
    then = case_in_stage(dated, plan, stages)
    then = replace(
        then, tables=then.tables | _constraints_then(dated, then, plan, stages, settings.wacc)
    )
    note = (
        f"Capacity, demand, costs and prices are those of stage {stage} of an expansion study's "
        f"{formulation} plan."
    )
    if case.has("constraints"):
        note += " Of its constraints, those on that year's operation are kept."
    return replace(then, assumptions=[note, *case.assumptions])


def _constraints_then(
    case: Case, then: Case, plan: pd.DataFrame, stages: list[Stage], wacc: float
) -> dict[str, pd.DataFrame]:
    """Those on operation in the last of `stages`. Their stage terms move into their bounds, and
    their other terms no longer name what does not stand."""
    bounds, terms, assets = [], [], asset_labels(then)
    for name, stated in stated_terms(case).items():
        row = rows_in_force(case, name, [stages[-1].year]).iloc[0]
        rows = case["constraint_terms"].loc[[x.row for x in stated if SPAN_OF[x.quantity] != STAGE]]
        left = list(filter(None, (_still_picking(term, assets) for term in rows.itertuples(False))))
        if left and row[["min", "max"]].notna().any():
            row[["min", "max"]] -= StageTerms(case, stated, stages, wacc).value(plan, len(stages))
            bounds.append({"constraint": name, **row})
            terms += left
    return {
        name: pd.DataFrame(rows, columns=case[name].columns).astype(case[name].dtypes)
        for name, rows in (("constraints", bounds), ("constraint_terms", terms))
    }


def _still_picking(term: Any, assets: pd.DataFrame) -> dict[str, Any] | None:
    picked, cells = picked_by(term, assets), term._asdict()
    for column in ("name", "technology", "fuel"):
        items = [item for item in items_in(cells[column]) if item in set(picked[column])]
        cells[column] = "; ".join(items) or None
    return cells if len(picked) or term.quantity in OF_DEMAND else None


def _as_read_by_releases(case: Case) -> list[Case]:
    """Now; before `inertia_s` was read; and before that, when a blank `capacity_credit` was 1."""
    units = {"generators": case["generators"].drop(columns="inertia_s")}
    before = replace(case, tables=case.tables | units)
    tables = {t: before[t].fillna({"capacity_credit": 1.0}) for t in ("generators", "storage")}
    return [case, before, replace(before, tables=before.tables | tables)]
