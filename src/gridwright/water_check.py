"""The analysis `hydrothermal` as a check of an expansion plan. It lies above both, since no
analysis imports another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gridwright.case.case import Case
from gridwright.common.words import energy, money
from gridwright.expansion.results.planned_case import case_of_stage
from gridwright.expansion.settings import ExpansionSettings, in_stage
from gridwright.hydrothermal.audit import audit
from gridwright.hydrothermal.settings import HydrothermalSettings
from gridwright.hydrothermal.study import run
from gridwright.results.parts import sorted_out, with_failed_parts
from gridwright.results.publish import with_audit
from gridwright.results.result import Result, stack
from gridwright.solve.decomposition.cuts import Journal
from gridwright.solve.settings import SolverSettings

_TABLES = ("water_values", "storage_mwh", "prices", "thermal_mwh", "history")
_WORDS = ("findings", "warnings", "assumptions", "audit", "null_reason")


def check_stage(
    case: Case, planned: Result, stage: int, solver: SolverSettings, journal: Journal | None = None
) -> Result:
    """The audited study of what stands in one stage of the best plan."""
    asked = ExpansionSettings.parse(planned.provenance["settings"])
    given = asked.model_dump(include={"hydrothermal", "lost_load_cost", "derate", "currency"})
    given |= given.pop("hydrothermal") | {"carbon_tax": in_stage(asked.carbon_tax, stage, 0.0)}
    settings = HydrothermalSettings.parse(given, "hydrothermal")
    then = case_of_stage(case, planned, stage, None).view("hydrothermal")
    # What is not built takes its river with it.
    unbuilt = {*case["generators"]["profile"].dropna()} - {*then["generators"]["profile"]}
    history = then["inflow_history"].drop(columns=list(unbuilt), errors="ignore")
    then = replace(then, tables=then.tables | {"inflow_history": history})
    if settings.first_inflow:
        kept = {river: x for river, x in settings.first_inflow.items() if river not in unbuilt}
        settings = settings.model_copy(update={"first_inflow": kept})
    result = run(then, settings, solver, journal)
    return with_audit(result, audit(then, settings, result))


def with_water_check(planned: Result, checks: Sequence[Result]) -> Result:
    """`checks` are by stage. In the summary's lists, one that failed is None."""
    if not checks:
        return planned
    done, failed = sorted_out({str(stage): x for stage, x in enumerate(checks, 1)})
    failed = {f"hydrothermal, stage {stage}": why for stage, why in failed.items()}
    if not done:
        return with_failed_parts(planned, failed)
    stages, summary = {int(stage): x for stage, x in done.items()}, dict(planned.summary)
    settings, first = planned.provenance["settings"], next(iter(stages.values()))
    keys = [key for key in first.summary if key not in _WORDS]
    summary["hydrothermal"] = {key: [x.summary.get(key) for x in checks] for key in keys}
    summary["hydrothermal"]["audit"] = [x.summary.get("audit") for x in checks]
    summary["findings"] = [*summary["findings"], *_findings(stages, settings)]
    warnings = [
        f"hydrothermal, stage {y}: {w}" for y, x in stages.items() for w in x.summary["warnings"]
    ]
    summary["warnings"] = summary["warnings"] + warnings
    assumed = [
        *first.summary["assumptions"],
        "It has the plan's lost-load cost and carbon tax, and none of its caps, shares, "
        "constraints, margins, scenarios or demand shifting.",
    ]
    summary["assumptions"] = summary["assumptions"] + [f"hydrothermal: {x}" for x in assumed]
    tables = {f"hydrothermal_{x}": stack(stages, x, "stage") for x in _TABLES if x in first.tables}
    checked = replace(planned, summary=summary, tables=planned.tables | tables)
    return with_failed_parts(checked, failed)


def _findings(stages: dict[int, Result], settings: dict[str, Any]) -> Iterator[str]:
    """Costs are levelised over the months that are operated, so that they compare with a year's."""
    asked, currency = settings["hydrothermal"], settings["currency"]
    years = asked["months"] / 12
    worth = ((1 + asked["discount_rate"]) ** (-np.arange(asked["months"]) / 12)).sum() / 12
    for stage, check in stages.items():
        found = check.summary
        cost = (found["expected_cost"] - found["end_value"]) / worth
        saved = max(found["expected_cost"] - found["cost_with_foresight"], 0.0) / worth
        short, foreseen = (
            energy(sum(found[key]) / years)
            for key in ("expected_deficit_mwh", "deficit_with_foresight_mwh")
        )
        yield (
            f"With inflows not known ahead, stage {stage} costs {money(cost, currency)} a year to "
            f"operate and sheds {short} a year. Foresight flatters that cost by "
            f"{money(saved, currency)} a year, and would shed {foreseen}."
        )
