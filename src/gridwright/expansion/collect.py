"""Put the plans and their validations together as the result of a study."""

from typing import Any

import pandas as pd

from gridwright.case.case import Case
from gridwright.expansion.assets import TABLE_OF
from gridwright.expansion.findings import describe
from gridwright.expansion.planned_case import with_plan
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.stages import Stage, stages_of
from gridwright.results.result import Result, stack
from gridwright.scenarios.periods import period_tables
from gridwright.solve.solver import relative_gap

HOURLY = ("dispatch", "zones", "flows", "storage", "reserve")
_SLACKS = ("unserved_mwh", "reserve_shortfall_mwh", "renewable_shortfall_mwh")


def collect(
    case: Case,
    periods: Result,
    settings: ExpansionSettings,
    plans: dict[str, Result],
    validations: dict[str, list[Result]],
    stresses: list[Result],
) -> Result:
    """`plans` may hold `convex` only as the start of `binary`; its bound is then used too."""
    bounds = (plan.summary["lower_bound"] for plan in plans.values())
    bound = max((known for known in bounds if known is not None), default=-float("inf"))
    stages = stages_of(settings, case.zones)
    parts = {
        name: _one_formulation(case, periods, stages, plans[name], validations[name], bound)
        for name in settings.formulations
    }
    tables = {name: stack(parts, name, "formulation") for name in next(iter(parts.values())).tables}
    tables |= period_tables(periods)
    summary: dict[str, Any] = {"formulations": {name: part.summary for name, part in parts.items()}}
    if stresses:
        tables["stress"], summary["stress_test"] = _stress(settings.stressed, periods, stresses)
    return describe(case, settings, Result(summary, tables))


def _one_formulation(
    case: Case,
    periods: Result,
    spans: list[Stage],
    plan: Result,
    validations: list[Result],
    bound: float,
) -> Result:
    built, by_stage = plan["plan"], dict(enumerate(validations, 1))
    tables = {name: stack(by_stage, name, "stage") for name in HOURLY}
    standing = {stage: with_plan(case, built, stage) for stage in by_stage}
    tables |= {
        "plan": _described(case, built),
        "capacity": pd.concat(_capacity(c).assign(stage=stage) for stage, c in standing.items()),
        "generation": _generation(case, periods, tables["dispatch"]),
        "shortfalls": _shortfalls(periods, tables),
        "bounds": plan["bounds"],
    }

    stages = plan["operating_cost"].assign(
        first_year=[stage.first_year for stage in spans],
        years=[stage.years for stage in spans],
        present_worth=[stage.present_worth for stage in spans],
    )
    stages["investment_cost"] = stages["stage"].map(built.groupby("stage")["annual_cost"].sum())
    stages = stages.fillna({"investment_cost": 0.0}).join(
        pd.DataFrame(v.summary for v in validations)
    )
    made = tables["generation"].groupby("stage")[["renewable_mwh", "energy_mwh"]].sum()
    stages["renewable_share"] = stages["stage"].map(made["renewable_mwh"] / made["energy_mwh"])
    tables["stages"] = stages

    validated = stages["present_worth"] @ (stages["investment_cost"] + stages["operating_cost"])
    summary = plan.summary | {
        "validated_cost": validated,
        "certified_gap": relative_gap(validated, bound),
        "validation_gap": stages["gap"].max(),
        "validation_s": stages["solve_s"].sum(),
        **{slack: stages["years"] @ stages[slack] for slack in _SLACKS},
        "built": _first_stages(case, tables["plan"]),
    }
    if summary["lower_bound"] in (None, -float("inf")):
        summary["lower_bound"] = summary["gap"] = None
        summary["null_reason"] = "The time limit came before the solver had a lower bound."
    return Result(summary, tables)


def _described(case: Case, plan: pd.DataFrame) -> pd.DataFrame:
    """The plan with each asset's status, technology and place."""
    about = []
    for kind, name in TABLE_OF.items():
        table = case[name]
        if kind == "line":
            place = case.zone_of(name, "from_bus") + " – " + case.zone_of(name, "to_bus")
        else:
            place = case.zone_of(name)
        columns = {"status": table["status"], "technology": table.get("technology", "line")}
        about.append(pd.DataFrame({"kind": kind, "name": table.index, **columns, "zone": place}))
    return plan.merge(pd.concat(about, ignore_index=True), on=["kind", "name"], how="left")


def _first_stages(case: Case, plan: pd.DataFrame) -> dict[str, int]:
    """A name that candidates of two kinds share is written `kind:name`."""
    candidates = plan[plan["status"] == "candidate"]
    shared = candidates.groupby("name")["kind"].nunique() > 1
    first = (
        candidates[candidates["new_mw"] > 0].groupby(["kind", "name"], sort=False)["stage"].min()
    )
    return {f"{kind}:{name}" if shared[name] else name: int(y) for (kind, name), y in first.items()}


def _capacity(case: Case) -> pd.DataFrame:
    plant = pd.concat(
        case[name][["technology", "capacity_mw"]].assign(zone=case.zone_of(name))
        for name in ("generators", "storage")
    )
    return plant.groupby(["zone", "technology"], as_index=False, sort=False)["capacity_mw"].sum()


def _generation(case: Case, periods: Result, dispatch: pd.DataFrame) -> pd.DataFrame:
    """A year's totals by stage and technology. Also labels `dispatch` with the technology."""
    units = case["generators"].loc[dispatch["generator"]].reset_index()
    dispatch.insert(4, "technology", units["technology"])
    weight = dispatch.merge(periods["hours"], how="left", on=["period", "hour"])["weight"]
    energy = dispatch["output_mw"] * weight
    yearly = dispatch[["stage", "technology"]].assign(
        energy_mwh=energy,
        renewable_mwh=energy * units["renewable"],
        curtailed_mwh=dispatch["curtailed_mw"] * weight,
        emissions_t=energy * units["co2_t_per_mwh"],
        starts=dispatch["start"] * weight,
    )
    return yearly.groupby(["stage", "technology"], as_index=False, sort=False).sum()


def _shortfalls(periods: Result, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Every hour in which demand or reserve is not met."""
    lost = tables["zones"].rename(columns={"unserved_mw": "shortfall_mw"}).assign(kind="demand")
    thin = tables["reserve"].rename(columns={"area": "zone"}).assign(kind="reserve")
    both = pd.concat([lost, thin]).merge(periods["hours"], on=["period", "hour"])
    columns = ["stage", "kind", "zone", "period", "hour", "time", "weight", "shortfall_mw"]
    return both.loc[both["shortfall_mw"] > 1e-4, columns]


def _stress(
    stressed: tuple[str, int], periods: Result, parts: list[Result]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Each window's figures are for a year made of that window, so that they compare."""
    windows = pd.concat(p["stress"] for p in parts if len(p["stress"]))
    windows = windows.sort_values("start", ignore_index=True).drop(
        columns="renewable_shortfall_mwh"
    )
    planned = periods["hours"]["time"]
    length = windows["hours"]
    if pd.api.types.is_datetime64_any_dtype(planned):
        length = pd.to_timedelta(length, unit="h")
    spans = zip(windows["start"], windows["start"] + length, strict=True)
    windows["planned_on"] = [planned.between(a, b, inclusive="left").any() for a, b in spans]
    share = windows["hours"] / windows["hours"].sum()
    summary: dict[str, Any] = dict(zip(("formulation", "stage"), stressed, strict=True))
    summary |= {"windows": len(windows), "largest_gap": windows["gap"].max()}
    summary["windows_with_unserved"] = int((windows["unserved_mwh"] > 1e-3).sum())
    for column in ("operating_cost", "unserved_mwh", "reserve_shortfall_mwh"):
        spread = windows[column].quantile([0, 0.05, 0.5, 0.95, 1])
        summary[column] = {"mean": share @ windows[column]} | dict(
            zip(("min", "p05", "median", "p95", "max"), spread, strict=True)
        )
    return windows, summary
