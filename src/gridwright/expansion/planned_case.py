"""A plan at one stage, as a case of its own."""

from dataclasses import replace

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.first_release import first_release_digests
from gridwright.case.series import demand_columns
from gridwright.common.errors import GridwrightError, suggest
from gridwright.expansion.assets import TABLE_OF
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.stages import stages_of
from gridwright.results.result import Result


def with_plan(case: Case, plan: pd.DataFrame, stage: int) -> Case:
    """The case with what the plan has built by `stage` standing, and nothing else to build."""
    tables = dict(case.tables)
    for kind, name in TABLE_OF.items():
        table = case[name].copy()
        built = plan[(plan["stage"] == stage) & (plan["kind"] == kind)].set_index("name")["new_mw"]
        new_mw = built.reindex(table.index, fill_value=0.0)
        grows, candidate = table["status"] == "expandable", table["status"] == "candidate"
        table.loc[grows, "capacity_mw"] += new_mw[grows]
        table.loc[grows, "max_capacity_mw"] = table.loc[grows, "capacity_mw"]
        table.loc[candidate, "status"] = "existing"
        tables[name] = table[~candidate | (new_mw > 0)]
    curves = case["cost_curves"]
    tables["cost_curves"] = curves[curves["generator"].isin(tables["generators"].index)]
    return replace(case, tables=tables, origins={})


def case_of_stage(case: Case, result: Result, stage: int | None, formulation: str | None) -> Case:
    """What stands in a stage of a finished study, with demand grown to that stage."""
    plans = result.summary.get("formulations")
    if plans is None:
        raise GridwrightError("Only an expansion study has a plan. Name one of those.")
    settings = ExpansionSettings.parse(result.provenance["settings"])
    stage = len(settings.stages) if stage is None else stage
    formulation = formulation or min(plans, key=lambda name: plans[name]["validated_cost"])
    if formulation not in plans:
        raise GridwrightError(
            f"The study has no '{formulation}' plan. {suggest(formulation, plans)}"
        )
    if stage not in settings.stage_numbers:
        raise GridwrightError(f"The stage must be from 1 to {len(settings.stages)}.")
    if result.provenance["input_tables"] not in (
        case.view("expansion").digests(),
        first_release_digests(case),
    ):
        raise GridwrightError("The case has changed since the study was run. Run the study again.")

    built = with_plan(case, result["plan"][result["plan"]["formulation"] == formulation], stage)
    factor = case["buses"]["zone"].map(stages_of(settings, case.zones)[stage - 1].demand_factor)
    by_column = factor.groupby(demand_columns(case)).first().reindex(case["demand"].columns)
    grown = {
        "buses": case["buses"].assign(demand_mw=case["buses"]["demand_mw"] * factor),
        "demand": case["demand"] * by_column.fillna(1.0),
    }
    note = (
        f"Capacity and demand are those of stage {stage} of an expansion study's {formulation} "
        "plan."
    )
    return replace(built, tables=built.tables | grown, assumptions=[note, *case.assumptions])
