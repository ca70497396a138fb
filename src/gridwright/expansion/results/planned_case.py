"""A stage of a finished study, as a case of its own."""

from dataclasses import replace

from gridwright.case.case import Case
from gridwright.case.first_release import first_release_digests
from gridwright.common.errors import GridwrightError, suggest
from gridwright.expansion.problem.prepare import prepared
from gridwright.expansion.problem.standing import case_in_stage
from gridwright.expansion.problem.tree import stages_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.results.result import Result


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
    then = case_in_stage(dated, plan, stages_of(settings, dated)[:stage])
    note = (
        f"Capacity, demand, costs and prices are those of stage {stage} of an expansion study's "
        f"{formulation} plan."
    )
    return replace(then, assumptions=[note, *case.assumptions])


def _as_read_by_releases(case: Case) -> list[Case]:
    """Now; before `inertia_s` was read; and before that, when a blank `capacity_credit` was 1."""
    units = {"generators": case["generators"].drop(columns="inertia_s")}
    before = replace(case, tables=case.tables | units)
    tables = {t: before[t].fillna({"capacity_credit": 1.0}) for t in ("generators", "storage")}
    return [case, before, replace(before, tables=before.tables | tables)]
