"""Audit the plans, their years and every figure of the summary."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.penalties import with_levels_kept
from gridwright.case.lives import from_year_zero, without_absent_lines
from gridwright.case.periods import yearly_demand_mwh
from gridwright.case.requirements import Requirements
from gridwright.case.series import profiles, zone_demand
from gridwright.case.units import with_ramping_units_apart
from gridwright.checks.books import Books
from gridwright.checks.levels import check_levels
from gridwright.checks.lives import audited_existing, audited_growth
from gridwright.checks.operation import audit_operation
from gridwright.expansion.audit.constraints import check_constraints
from gridwright.expansion.audit.full_year import check_kept_hours
from gridwright.expansion.audit.limits import check_budget, check_limits, check_row
from gridwright.expansion.audit.money import check_money
from gridwright.expansion.audit.network import audited_rules
from gridwright.expansion.audit.plan import TABLES, Planned, standing_case
from gridwright.expansion.audit.scenarios import AuditedScenarios, of_scenario
from gridwright.expansion.audit.studies import tables_of
from gridwright.expansion.audit.summary import check_summary
from gridwright.expansion.settings import ExpansionSettings
from gridwright.reliability.audit import audited_credits, check_credits
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.periods import periods_from_tables
from gridwright.scenarios.settings import Stretches


def audit(case: Case, settings: ExpansionSettings, result: Result) -> Audit:
    settings = settings.without(result.summary.get("failed_parts", ()))
    checks, case = Audit(), from_year_zero(case, settings.start_year)
    periods, stages = _periods(checks, case, settings, result), _stages(settings)
    case = without_absent_lines(case, stages["year"].tolist(), stages["years"].tolist())
    audited, uncertain = {}, AuditedScenarios(checks, case, settings, result)
    small = case["storage"].index[case["storage"]["hours"] < settings.link_from_hours]
    rules = with_levels_kept(settings.requirements, case)
    rules = audited_rules(replace(rules, daily=frozenset(small)), case)
    for name, stated in result.summary["formulations"].items():
        of_plan = tables_of(result, name)
        planned = {
            kind: Planned(checks, case, kind, of_plan["plan"], stages)
            for kind, table in TABLES.items()
            if case.has(table)
        }
        _check_first_stages(checks, planned, stated)
        credits = _check_credits(checks, case, uncertain, stages, stated)
        years = sum(table.costs(settings.wacc) for table in planned.values())
        totals, scenarios = [], of_plan["scenario_costs"].set_index(["scenario", "stage"])
        for scenario, stage in scenarios.index[scenarios["validated"]]:
            likeliest = scenario == scenarios.index[0][0]
            tables = {
                table: rows[rows["stage"] == stage]
                for table, rows in of_plan.items()
                if "stage" in rows
            }
            if not likeliest:
                tables = of_scenario(tables, scenario)
            standing = with_ramping_units_apart(standing_case(case, planned, stage))
            given = uncertain.conditions(standing, periods, scenario, stages.loc[stage])
            tables["order"], limits = result["period_order"], tables["limits_by_scenario"]
            tables["limits"] = limits[limits["scenario"] == scenario]
            books = audit_operation(checks, standing, rules, given, tables)
            found = _check_stage(books, settings, planned, stages.loc[stage], tables)
            for column in scenarios.columns.intersection(list(found)):
                total = scenarios.at[(scenario, stage), column]
                _check_total(checks, rules, "costs by scenario", column, total, found[column])
            if likeliest:
                _check_mix(checks, standing, given.hours, tables["dispatch"], stated, stage)
                if len(tables.get("series_zones", ())):
                    operated = result.summary.get("series_scenario", scenario)
                    growth = uncertain.demand_factor(standing, operated, stages.loc[stage])
                    check_kept_hours(checks, standing, growth, tables)
                peak = uncertain.highest_demand(standing, stages.loc[stage])
                firm, row = _firm_mw(standing, *credits), tables["stages"].iloc[0]
                totals.append(found | _check_margin(checks, settings, firm, peak, row))
                if (margin := settings.capacity_margin) is not None:
                    figures = {"value": firm, "min": (1 + margin) * peak}
                    check_row(checks, tables["limits"], "capacity_margin", figures)
        years = stages.join(years).join(pd.DataFrame(totals, stages.index))
        written = of_plan["stages"].set_index("stage")
        for column in years.columns.difference(stages.columns):
            what = column.removesuffix("_mwh").removesuffix("_t").replace("_", " ")
            _check_total(checks, rules, what, column, written[column], years[column])
        if settings.emission_budget_t is not None:
            checks.at_most(
                "emission budget",
                years["years"] @ written["emission_allowance_t"],
                settings.emission_budget_t,
            )
            check_budget(checks, settings, scenarios, of_plan["limits_by_scenario"])
        audited[name] = years.join(written[written.columns.difference(years.columns)])
        if "finance" in of_plan:  # results of earlier releases have none
            hours, is_optimal = periods["hours"], name in settings.formulations
            check_money(checks, settings, stated, of_plan, planned, years, hours, is_optimal)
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
    for name, series in (("demand", zone_demand(case)), ("availability", profiles(case))):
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
    elif column == "level_missed_mwh":
        floor = 10.0  # which allows a watt, all year
    checks.equal(name, written + floor, found + floor, tolerance=1e-5 if "cost" in column else 1e-3)


def _check_first_stages(checks: Audit, planned: dict[str, Planned], stated: dict[str, Any]) -> None:
    for at, key in enumerate(("built", "retired")):
        firsts = {
            (kind, name): y
            for kind, assets in planned.items()
            for name, y in assets.first_stages()[at].items()
        }
        written = [
            stated[key].get(f"{kind}:{name}", stated[key].get(name, np.nan))
            for kind, name in firsts
        ]
        checks.equal(
            "first stages", np.array([*written, len(stated[key])]), [*firsts.values(), len(firsts)]
        )


def _check_stage(
    books: Books,
    settings: ExpansionSettings,
    planned: dict[str, Planned],
    stage: pd.Series,
    tables: dict[str, pd.DataFrame],
) -> dict[str, float]:
    """Gives the totals that the table `stages` must have."""
    checks, rules, totals, stated = (
        books.checks,
        books.rules,
        books.totals,
        tables["stages"].iloc[0],
    )
    totals["constraint_cost"], paid = check_constraints(
        books, planned, settings.wacc, stage, tables["limits"]
    )
    paid += check_limits(books, settings, int(stage.name), stated, tables["limits"])
    totals["level_missed_mwh"] = check_levels(books) if rules.linked else 0.0
    # The stated miss is the one to price, once checked: its rounding would look like an error.
    missed = stated["level_missed_mwh"]
    _check_total(
        checks, rules, "level missed", "level_missed_mwh", missed, totals["level_missed_mwh"]
    )
    for key in ("penalty_cost", "operating_cost"):
        totals[key] += paid + rules.level_penalty * missed
    return dict(totals)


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
            {name: by_stage[stage - 1] for name, by_stage in stated[key].items()}, dtype=float
        )
        checks.equal("mix of technologies", *written.align(found, fill_value=0.0), tolerance=1e-3)


def _check_credits(
    checks: Audit,
    case: Case,
    uncertain: AuditedScenarios,
    stages: pd.DataFrame,
    stated: dict[str, Any],
) -> tuple[pd.Series, pd.Series]:
    years = stages["year"].tolist()
    energy = yearly_demand_mwh(case, weighted=uncertain.settings.periods is None)
    growth = [audited_growth(case, uncertain.settings.demand_growth, y, energy) for y in years]
    existing = [audited_existing(case["generators"], y) for y in years]
    shares, needed_h = audited_credits(
        case,
        pd.DataFrame(growth, years),
        pd.DataFrame(existing, years, case["generators"].index),
        uncertain.water,
    )
    if "default_credits" in stated:
        check_credits(checks, case, stated["default_credits"], shares, needed_h)
    return shares, needed_h


def _firm_mw(case: Case, shares: pd.Series, needed_h: pd.Series) -> float:
    units, stores = case["generators"], case["storage"]
    firm = units["capacity_mw"] @ units["capacity_credit"].fillna(shares)
    lasting = (stores["hours"] / needed_h.reindex(stores.index, fill_value=1.0)).clip(upper=1)
    return firm + (lasting * stores["capacity_mw"]) @ stores["capacity_credit"].fillna(1.0)


def _check_margin(
    checks: Audit, settings: ExpansionSettings, firm: float, peak: float, stated: pd.Series
) -> dict[str, float]:
    margin = settings.capacity_margin
    short = 0.0 if margin is None else (1 + margin) * peak - firm
    checks.at_most("capacity margin", short, stated["margin_shortfall_mw"], tolerance=1e-3)
    return {
        "firm_mw": firm,
        "margin_cost": stated["margin_shortfall_mw"] * settings.capacity_penalty,
    }
