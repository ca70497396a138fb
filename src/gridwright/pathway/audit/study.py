"""Audit each policy's reserve, caps and costs, and how the policies compare."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.lives import from_year_zero
from gridwright.checks.costs import audited_fuel_price, audited_full_load
from gridwright.pathway.audit.fleet import check_fleet, stands
from gridwright.pathway.audit.operation import Operation
from gridwright.pathway.settings import PathwaySettings
from gridwright.reliability.audit import audited_credits, check_credits
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.blocks import load_blocks


def audit(case: Case, settings: PathwaySettings, result: Result) -> Audit:
    checks = Audit(not_auditable=["gap", "build_s", "solve_s", "variables"])
    case, start = from_year_zero(case, settings.start_year), settings.start_year or 0
    operation = Operation(checks, case, settings, load_blocks(case, settings.blocks))
    prices = [audited_fuel_price(case, t) for t in range(settings.years + 1)]
    running, policies = audited_full_load(case, prices), result.summary["policies"]
    tables = {
        name: rows.assign(year=rows["year"] - start) if "year" in rows else rows
        for name, rows in result.tables.items()
        if "policy" in rows
    }
    worth = (1 + settings.discount_rate) ** -np.arange(settings.years + 1.0)
    for name, stated in policies.items():
        of_policy = {table: rows[rows["policy"] == name] for table, rows in tables.items()}
        _check_policy(operation, settings, name, of_policy, running, worth, stated)
        _check_comparison(checks, stated, next(iter(policies.values())), worth)
    return checks


def _check_policy(
    operation: Operation,
    settings: PathwaySettings,
    name: str,
    tables: dict[str, pd.DataFrame],
    running: pd.DataFrame,
    worth: np.ndarray,
    stated: dict[str, Any],
) -> None:
    checks, case = operation.checks, operation.case
    units = case["generators"].query("status != 'candidate'")
    rows = tables["capacity"].set_index(["year", "generator"])
    columns = ("capacity_mw", "added_mw", "closed_early_mw")
    plant = {column: rows[column].unstack()[units.index] for column in columns}
    capacity, running, co2 = plant["capacity_mw"], running[units.index], units["co2_t_per_mwh"]
    costs = check_fleet(checks, case, settings, plant) * operation.blocks.share_of_year
    energy, unserved = operation.check_blocks(tables, capacity)
    by_zone = (energy * co2).T.groupby(case.zone_of("generators")).sum().T
    _check_caps(checks, settings, name, by_zone)
    short = tables["years"].set_index("year")["reserve_shortfall_mw"]
    if settings.reserve_margin is not None:
        firm = _firm_mw(operation, capacity, stated) + short
        checks.at_most("reserve", (1 + settings.reserve_margin) * operation.peak[1:], firm[1:])

    emitted, burnt = energy @ co2, (energy * running).sum(axis=1)
    tax = emitted * settings.taxes(name)
    penalties = unserved * settings.lost_load_cost + short * settings.reserve_penalty
    total = costs.eval("investment + fixed + retirement - salvage") + burnt + tax + penalties
    figures = {
        "total_cost": worth @ total,
        "investment_cost": worth @ costs["investment"],
        "undiscounted_investment_cost": costs["investment"].sum(),
        "fixed_cost": worth @ costs["fixed"],
        "carbon_tax_paid": worth @ tax,
        "salvage_value": worth @ costs["salvage"],
        "emissions_t": emitted,
        "capacity_mw": capacity.sum(axis=1),
        "final_capacity_mw": capacity.iloc[-1].groupby(units["technology"]).sum(),
        "unserved_mwh": unserved.sum(),
    }
    checks.figures(stated, figures)
    if "hourly_check" in stated:
        hourly, lost = operation.check_hours(tables, capacity.iloc[-1])
        pairs = {
            "emissions_t": (hourly @ co2, emitted),
            "unserved_mwh": (lost, unserved),
            "running_cost": (hourly @ running.iloc[-1], burnt),
        }
        for key, (value, by_year) in pairs.items():
            extra = {key: value, f"extra_{key}": value - by_year.iloc[-1]}
            checks.figures(stated["hourly_check"], extra, tolerance=1e-3)


def _firm_mw(operation: Operation, capacity: pd.DataFrame, stated: dict[str, Any]) -> pd.Series:
    """By year."""
    case, years = operation.case, capacity.index
    units, stores = (case[t].query("status != 'candidate'") for t in ("generators", "storage"))
    units = units.assign(reservoir=False, reservoir_mwh=0.0)  # load blocks hold no water back
    case = replace(case, tables=case.tables | {"generators": units, "storage": stores})
    existing = stands(units, years) * units["capacity_mw"]
    shares, needed_h = audited_credits(case, operation.growth, existing)
    if "default_credits" in stated:
        check_credits(operation.checks, case, stated["default_credits"], shares, needed_h)
    store_credit = stores["capacity_credit"].fillna((stores["hours"] / needed_h).clip(upper=1))
    firm = capacity @ units["capacity_credit"].fillna(shares)
    return firm + stands(stores, years) @ (stores["capacity_mw"] * store_credit.fillna(0.0))


def _check_caps(checks: Audit, settings: PathwaySettings, name: str, emitted: pd.DataFrame) -> None:
    policy = settings.policies[name]
    if policy.emission_cut is not None:
        kilotonnes = (
            emitted if policy.cap_scope == "zone" else emitted.sum(axis=1).to_frame()
        ) / 1e3
        share_left = (1 - policy.emission_cut) ** emitted.index.to_numpy()
        caps = np.outer(share_left, kilotonnes.loc[0].clip(lower=0))
        checks.at_most("emission caps", kilotonnes[1:], caps[1:])


def _check_comparison(
    checks: Audit, stated: dict[str, Any], first: dict[str, Any], worth: np.ndarray
) -> None:
    """From figures that are audited themselves."""
    real = stated["total_cost"] - stated["carbon_tax_paid"]
    real -= first["total_cost"] - first["carbon_tax_paid"]
    avoided = np.array(first["emissions_t"]) - stated["emissions_t"]
    noise = 1e-6 * max(sum(first["emissions_t"]), 1.0)
    figures = {
        "extra_cost": stated["total_cost"] - first["total_cost"],
        "extra_cost_without_tax": real,
        "avoided_t": avoided.sum(),
        "cost_per_t_avoided": avoided.sum(),
        "levelised_cost_per_t_avoided": worth @ avoided,
    }
    for key in ("cost_per_t_avoided", "levelised_cost_per_t_avoided"):
        figures[key] = real / figures[key] if figures[key] > noise else None
    checks.figures(stated, figures, tolerance=1e-3)
