"""Audit the plans and their costs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import zone_demand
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
    periods = _periods(checks, case, settings, result)
    years = np.arange(sum(settings.stages))
    stage_of_year = np.repeat(settings.stage_numbers, settings.stages)
    worth = pd.Series((1 + settings.discount_rate) ** -years).groupby(stage_of_year).sum()
    for name, summary in result.summary["formulations"].items():
        own = {
            t: rows[rows["formulation"] == name]
            for t, rows in result.tables.items()
            if "formulation" in rows
        }
        stages, plan = own["stages"].set_index("stage"), own["plan"]
        _check_plan(checks, case, plan, summary["built"])
        investment = pd.Series(
            {y: _investment(case, plan[plan["stage"] == y], settings.wacc) for y in worth.index}
        )
        checks.equal("investment cost", stages["investment_cost"], investment)
        for stage in worth.index:
            hourly = {table: own[table][own[table]["stage"] == stage] for table in _HOURLY}
            standing = _standing(case, plan[plan["stage"] == stage])
            audit_operation(
                checks, standing, settings, periods, stage, hourly, stages.loc[stage].to_dict()
            )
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


def _periods(checks: Audit, case: Case, settings: ExpansionSettings, result: Result) -> Result:
    periods = periods_from_tables(result)
    hours, demand, availability = (
        periods["hours"],
        periods["demand"][case.zones],
        periods["availability"],
    )
    checks.equal("periods make a year", hours["weight"].sum(), 8760.0)
    whole = {"demand": zone_demand(case), "availability": case["availability"]}
    for picked, series in zip((demand, availability), whole.values(), strict=True):
        if not isinstance(settings.periods, Clustered):
            real = series.reindex(hours["time"]).reset_index(drop=True)
            checks.equal("periods follow the case", picked, real)
        else:  # clustering scales them
            checks.at_most("periods follow the case", picked.max(), series.max())
    return Result({}, {"hours": hours, "demand": demand, "availability": availability})


def _check_plan(checks: Audit, case: Case, plan: pd.DataFrame, built: dict[str, int]) -> None:
    count = 0
    for kind, rows in plan.groupby("kind"):
        new = rows.pivot(index="stage", columns="name", values="new_mw")
        table = case[_TABLES[str(kind)]].loc[new.columns]
        whole = table["status"] == "candidate"
        room = table["capacity_mw"].where(whole, table["max_capacity_mw"] - table["capacity_mw"])
        checks.at_most("what is built stays", new.shift(fill_value=0.0), new)
        checks.at_most("size limits", new.max(), room.where(table["status"] != "existing", 0.0))
        part = (new / room).loc[:, whole]
        checks.equal("candidates are built whole", part, part.round())
        for name in part.columns[part.iloc[-1] > 0.5]:
            count += 1
            stated = built.get(f"{kind}:{name}", built.get(name, np.nan))
            checks.equal("first stages", stated, (part[name] > 0.5).idxmax())
    checks.equal("first stages", len(built), count)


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
