"""Audit the plans, their years and every figure of the summary."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.lives import from_year_zero
from gridwright.case.series import zone_demand
from gridwright.case.units import with_ramping_units_apart
from gridwright.expansion.audit.futures import AuditedFutures, of_scenario
from gridwright.expansion.audit.network import audited_rules
from gridwright.expansion.audit.operation import Conditions, audit_operation
from gridwright.expansion.audit.plan import TABLES, Planned, standing_case
from gridwright.expansion.audit.summary import check_summary
from gridwright.expansion.audit.year import check_levels, check_ties
from gridwright.expansion.requirements import Requirements
from gridwright.expansion.settings import ExpansionSettings, in_stage
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.periods import periods_from_tables
from gridwright.scenarios.settings import Stretches


def audit(case: Case, settings: ExpansionSettings, result: Result) -> Audit:
    checks, case = Audit(), from_year_zero(case, settings.start_year)
    periods, stages = _periods(checks, case, settings, result), _stages(settings)
    audited, futures = {}, AuditedFutures(checks, case, settings, result)
    small = case["storage"].index[case["storage"]["hours"] < settings.link_from_hours]
    rules = audited_rules(settings.requirements._replace(daily=frozenset(small)), case)
    for name, stated in result.summary["formulations"].items():
        own = {
            t: rows[rows["formulation"] == name]
            for t, rows in result.tables.items()
            if "formulation" in rows
        }
        planned = {
            kind: Planned(checks, case, kind, own["plan"], stages)
            for kind, table in TABLES.items()
            if case.has(table)
        }
        _check_first_stages(checks, planned, stated)
        years = sum(table.costs(settings.wacc) for table in planned.values())
        totals, scenarios = [], own["scenario_costs"].set_index(["scenario", "stage"])
        for scenario, stage in scenarios.index[scenarios["validated"]]:
            likeliest = scenario == scenarios.index[0][0]
            tables = {
                table: rows[rows["stage"] == stage]
                for table, rows in own.items()
                if "stage" in rows
            }
            if not likeliest:
                tables = of_scenario(tables, scenario)
            standing = with_ramping_units_apart(standing_case(case, planned, stage))
            given = futures.conditions(standing, periods, scenario, stages.loc[stage])
            found = _check_stage(
                checks,
                standing,
                settings,
                rules,
                given,
                stage,
                tables | {"order": result["period_order"]},
            )
            for column in scenarios.columns.intersection(list(found)):
                total = scenarios.at[(scenario, stage), column]
                _check_total(checks, rules, "costs by scenario", column, total, found[column])
            if likeliest:
                _check_mix(checks, standing, given.hours, tables["dispatch"], stated, stage)
                peak = futures.highest_demand(standing, stages.loc[stage])
                totals.append(
                    found
                    | _check_margin(checks, standing, settings, peak, tables["stages"].iloc[0])
                )
        years = stages.join(years).join(pd.DataFrame(totals, stages.index))
        written = own["stages"].set_index("stage")
        for column in years.columns.difference(stages.columns):
            what = column.removesuffix("_mwh").removesuffix("_t").replace("_", " ")
            _check_total(checks, rules, what, column, written[column], years[column])
        if settings.emission_budget_t is not None:
            checks.at_most(
                "emission budget",
                years["years"] @ written["emission_allowance_t"],
                settings.emission_budget_t,
            )
        audited[name] = years.join(written[written.columns.difference(years.columns)])
    check_summary(checks, settings, result, audited)
    return checks


def _stages(settings: ExpansionSettings) -> pd.DataFrame:
    years = pd.Series(
        np.arange(sum(settings.stages)), np.repeat(settings.stage_numbers, settings.stages)
    )
    by_stage, worth = years.groupby(level=0), (1 + settings.discount_rate) ** -years.astype(float)
    standing_for = {
        "first": by_stage.min(),
        "middle": by_stage.median() // 1,
        "last": by_stage.max(),
    }
    columns = {
        "first_year": by_stage.min(),
        "years": by_stage.size(),
        "year": standing_for[settings.stage_demand].astype(int),
        "discount": worth.groupby(level=0).first(),
        "present_worth": worth.groupby(level=0).sum(),
    }
    return pd.DataFrame(columns).rename_axis("stage")


def _periods(checks: Audit, case: Case, settings: ExpansionSettings, result: Result) -> Result:
    periods = periods_from_tables(result)
    periods.tables["demand"] = periods["demand"][case.zones]
    checks.equal("periods make a year", periods["hours"]["weight"].sum(), 8760.0)
    scaled = settings.picks_periods and isinstance(settings.periods, Stretches)
    for name, series in (("demand", zone_demand(case)), ("availability", case["availability"])):
        if scaled:
            checks.at_most("periods follow the case", periods[name].max(), series.max())
        else:
            real = series.reindex(periods["hours"]["time"]).reset_index(drop=True)
            checks.equal("periods follow the case", periods[name], real)
    return periods


def _check_total(
    checks: Audit, rules: Requirements, name: str, column: str, written: Any, found: Any
) -> None:
    """A solver's dust of shortfall is rounded away, and a penalty would make an error of it."""
    floor = 0.0
    if column in ("penalty_cost", "operating_cost"):
        floor = max(rules.lost_load_cost, rules.reserve_penalty, rules.level_penalty)
    checks.equal(name, written + floor, found + floor, tolerance=1e-5 if "cost" in column else 1e-3)


def _check_first_stages(checks: Audit, planned: dict[str, Planned], stated: dict[str, Any]) -> None:
    for at, key in enumerate(("built", "retired")):
        firsts = {
            (kind, name): y
            for kind, own in planned.items()
            for name, y in own.first_stages()[at].items()
        }
        written = [
            stated[key].get(f"{kind}:{name}", stated[key].get(name, np.nan))
            for kind, name in firsts
        ]
        checks.equal(
            "first stages", np.array([*written, len(stated[key])]), [*firsts.values(), len(firsts)]
        )


def _check_stage(
    checks: Audit,
    case: Case,
    settings: ExpansionSettings,
    rules: Requirements,
    given: Conditions,
    number: int,
    tables: dict[str, pd.DataFrame],
) -> dict[str, float]:
    """Gives the totals that the table `stages` must have."""
    units = case["generators"]
    totals, energy = audit_operation(checks, case, rules, given, tables)
    stated = tables["stages"].iloc[0]
    share, cap = (
        in_stage(settings.renewable_share, number, 0.0),
        in_stage(settings.emission_cap_t, number, np.inf),
    )
    paid = check_ties(checks, units, rules, share, cap, energy, totals, stated)
    totals["level_missed_mwh"] = (
        check_levels(checks, case, rules, given.hours, tables) if rules.linked else 0.0
    )
    for key in ("penalty_cost", "operating_cost"):
        totals[key] += paid + rules.level_penalty * totals["level_missed_mwh"]
    del totals["load_mwh"]
    return totals


def _check_mix(
    checks: Audit,
    case: Case,
    hours: pd.DataFrame,
    dispatch: pd.DataFrame,
    stated: dict[str, Any],
    stage: int,
) -> None:
    plant, rows = pd.concat([case["generators"], case["storage"]]), dispatch.merge(hours)
    made = rows["output_mw"] * rows["weight"]
    figures = {
        "capacity_mw": plant.groupby("technology")["capacity_mw"].sum(),
        "generation_mwh": made.groupby(
            rows["generator"].map(case["generators"]["technology"])
        ).sum(),
    }
    for key, found in figures.items():
        written = pd.Series(
            {name: own[stage - 1] for name, own in stated[key].items()}, dtype=float
        )
        checks.equal("mix of technologies", *written.align(found, fill_value=0.0), tolerance=1e-3)


def _check_margin(
    checks: Audit, case: Case, settings: ExpansionSettings, peak: float, stated: pd.Series
) -> dict[str, float]:
    units, stores = case["generators"], case["storage"]
    firm = units["capacity_mw"] @ units["capacity_credit"]
    firm += np.minimum(stores["hours"], 1) * stores["capacity_mw"] @ stores["capacity_credit"]
    margin = settings.capacity_margin
    short = 0.0 if margin is None else (1 + margin) * peak - firm
    checks.at_most("capacity margin", short, stated["margin_shortfall_mw"], tolerance=1e-3)
    return {
        "firm_mw": firm,
        "margin_cost": stated["margin_shortfall_mw"] * settings.requirements.capacity_penalty,
    }
