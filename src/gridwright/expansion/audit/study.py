"""Audit the plans and their costs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import zone_demand
from gridwright.checks.capacity import check_sizes
from gridwright.checks.costs import audited_annual_cost
from gridwright.expansion.audit.operation import audit_operation
from gridwright.expansion.settings import ExpansionSettings
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.periods import periods_from_tables
from gridwright.scenarios.settings import Clustered

_TABLES = {"generator": "generators", "storage": "storage", "line": "lines"}
_HOURLY = ("dispatch", "zones", "flows", "storage", "reserve")


def audit(case: Case, settings: ExpansionSettings, result: Result) -> Audit:
    checks = Audit()
    periods = _periods(checks, case, isinstance(settings.periods, Clustered), result)
    years, growth = np.arange(sum(settings.stages)), pd.Series(settings.demand_growth, case.zones)
    stage_of_year = np.repeat(settings.stage_numbers, settings.stages)
    worth = pd.Series((1 + settings.discount_rate) ** -years).groupby(stage_of_year).sum()
    for name, summary in result.summary["formulations"].items():
        own = {
            t: rows[rows["formulation"] == name]
            for t, rows in result.tables.items()
            if "formulation" in rows
        }
        stages, plan = own["stages"].set_index("stage"), own["plan"]
        _check_plan(checks, plan, summary["built"])
        investment = pd.Series(
            {y: _investment(case, plan[plan["stage"] == y], settings.wacc) for y in worth.index}
        )
        checks.equal("investment cost", stages["investment_cost"], investment)
        for stage in worth.index:
            hourly = {table: own[table][own[table]["stage"] == stage] for table in _HOURLY}
            standing = _standing(case, plan[plan["stage"] == stage])
            for table in _TABLES.values():
                check_sizes(checks, case[table], standing[table]["capacity_mw"])
            demand = periods["demand"] * (1 + growth) ** sum(settings.stages[: stage - 1])
            grown, share = Result({}, periods.tables | {"demand": demand}), settings.share_in(stage)
            stated = stages.loc[stage].to_dict()
            audit_operation(checks, standing, settings.requirements, share, grown, hourly, stated)
        planned = worth @ (investment + stages["planned_operating_cost"])
        validated = worth @ (investment + stages["operating_cost"])
        checks.equal("discounted cost", summary["objective"], planned)
        checks.equal("discounted cost", summary["validated_cost"], validated)
        checks.equal(
            "unserved energy", summary["unserved_mwh"], stages["unserved_mwh"] @ settings.stages
        )
        for other in result.summary["formulations"].values():
            if other["lower_bound"] is not None:
                checks.at_most("bounds lie below validated costs", other["lower_bound"], validated)
    return checks


def _periods(checks: Audit, case: Case, clustered: bool, result: Result) -> Result:
    periods = periods_from_tables(result)
    hours = periods["hours"]
    demand = periods["demand"][case.zones]
    availability = periods["availability"]
    checks.equal("periods make a year", hours["weight"].sum(), 8760.0)
    whole = {"demand": zone_demand(case), "availability": case["availability"]}
    for picked, series in zip((demand, availability), whole.values(), strict=True):
        if not clustered:
            real = series.reindex(hours["time"]).reset_index(drop=True)
            checks.equal("periods follow the case", picked, real)
        else:  # clustering scales them
            checks.at_most("periods follow the case", picked.max(), series.max())
    return Result({}, {"hours": hours, "demand": demand, "availability": availability})


def _check_plan(checks: Audit, plan: pd.DataFrame, built: dict[str, int]) -> None:
    for _, rows in plan.groupby("kind"):
        new = rows.pivot(index="stage", columns="name", values="new_mw")
        checks.at_most("what is built stays", new.shift(fill_value=0.0), new)
    first = (
        plan.query("status == 'candidate' and new_mw > 0").groupby(["kind", "name"])["stage"].min()
    )
    stated = [built.get(f"{kind}:{name}", built.get(name, np.nan)) for kind, name in first.index]
    checks.equal("first stages", np.array([*stated, len(built)]), [*first, len(first)])


def _investment(case: Case, plan: pd.DataFrame, wacc: float) -> float:
    costs = {kind: audited_annual_cost(case[name], wacc) for kind, name in _TABLES.items()}
    return sum(
        row.new_mw * costs[row.kind][row.name] for row in plan.itertuples() if row.new_mw > 0
    )


def _standing(case: Case, plan: pd.DataFrame) -> Case:
    tables = dict(case.tables)
    for kind, name in _TABLES.items():
        new = plan[plan["kind"] == kind].set_index("name")["new_mw"]
        today = case[name]["capacity_mw"].where(case[name]["status"] != "candidate", 0.0)
        tables[name] = case[name].assign(
            capacity_mw=today + new.reindex(today.index, fill_value=0.0)
        )
    return replace(case, tables=tables)
