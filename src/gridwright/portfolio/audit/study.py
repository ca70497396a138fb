"""Audit capacity, the balance, cost and risk."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.costs import audited_annual_cost
from gridwright.portfolio.audit.plant import (
    HOUR,
    MW,
    POINT,
    SCENARIO,
    check_generators,
    check_shifting,
    check_storage,
)
from gridwright.portfolio.audit.security import check_frequency, check_reserve
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.periods import periods_from_tables


def audit(case: Case, settings: PortfolioSettings, result: Result) -> Audit:
    checks = Audit()
    investment = _check_capacity(checks, case, settings, result["capacity"])
    _check_risk(checks, settings, result)
    periods = periods_from_tables(result)
    hours = (
        result["balance"]
        .merge(periods["hours"].assign(demand_mw=periods["demand"].sum(axis=1)))
        .set_index(HOUR)
    )
    units = check_generators(checks, case, result, periods)
    stores = check_storage(checks, case, result)

    def total(rows: pd.DataFrame, values: pd.Series) -> pd.Series:
        return (
            values.groupby([rows[key] for key in HOUR]).sum().reindex(hours.index, fill_value=0.0)
        )

    supply = total(units, units["output_mw"]) + total(
        stores, stores["discharge_mw"] - stores["charge_mw"]
    )
    supply += hours["unserved_mw"] + hours["lowered_mw"] - hours["raised_mw"]
    checks.at_most("power balance", hours["demand_mw"], supply, tolerance=MW)
    checks.at_most("power balance", supply, hours["demand_mw"].clip(lower=0), tolerance=MW)
    cost = total(units, units["output_mw"] * units["running_cost"]) + total(
        stores, stores["discharge_mw"] * stores["marginal_cost"]
    )
    cost += check_shifting(checks, settings, hours) + settings.lost_load_cost * hours["unserved_mw"]
    cost += settings.penalty * (hours["reserve_shortfall_mw"] + hours["response_shortfall_mw"])
    if settings.frequency_response:
        check_frequency(
            checks, settings, units, hours, total(stores, stores["fast_response_mw"]), total
        )
    if settings.operating_reserve:
        check_reserve(checks, settings, units, hours, total(stores, stores["reserve_mw"]), total)

    def yearly(values: pd.Series) -> pd.Series:
        return (values * hours["weight"]).groupby(SCENARIO).sum()

    paid, emitted = yearly(cost), yearly(total(units, units["output_mw"] * units["co2_t_per_mwh"]))
    stated = result["scenario_costs"].set_index(SCENARIO).loc[paid.index]
    green = yearly(total(units, units["output_mw"] * units["renewable"]))
    missed = (stated["renewable_quota"] * yearly(hours["demand_mw"]) - green).clip(lower=0)
    taxes = paid.index.get_level_values("policy").map(
        lambda name: settings.policies[name].carbon_tax
    )
    paid += (
        emitted * taxes
        + settings.penalty * missed
        + investment.reindex(paid.index.droplevel(["class", "draw"])).to_numpy()
    )
    name = "cost of scenarios, from their hours"
    checks.at_most(name, paid, stated["total_cost"])
    checks.at_most(name, stated["total_cost"] - stated["pricing_error"], paid)
    return checks


def _check_capacity(
    checks: Audit, case: Case, settings: PortfolioSettings, capacity: pd.DataFrame
) -> pd.Series:
    """Gives the yearly investment cost of each point."""
    tables = {"generator": case["generators"], "storage": case["storage"]}
    data = pd.concat(
        {k: t.assign(cost=audited_annual_cost(t, settings.wacc)) for k, t in tables.items()}
    )
    own = data.loc[pd.MultiIndex.from_frame(capacity[["kind", "name"]])].set_axis(capacity.index)
    size, whole = capacity["capacity_mw"], own["status"] == "candidate"
    checks.at_most("size limits", own["capacity_mw"].mask(whole, 0.0), size)
    checks.at_most(
        "size limits",
        size,
        own["max_capacity_mw"].where(own["status"] == "expandable", own["capacity_mw"]),
    )
    checks.equal(
        "candidates are built whole",
        np.minimum(size, own["capacity_mw"] - size)[whole],
        0.0,
        tolerance=1e-3,
    )
    return (size * own["cost"].fillna(0.0)).groupby([capacity[key] for key in POINT]).sum()


def _check_risk(checks: Audit, settings: PortfolioSettings, result: Result) -> None:
    for (policy, number), rows in result["scenario_costs"].groupby(POINT):
        stated, rules = result.summary["policies"][policy][number - 1], settings.policies[policy]
        rows = rows.sort_values("total_cost", ascending=False)
        likely, tail = rows["probability"], 1 - settings.confidence
        inside = likely.cumsum().clip(upper=tail).diff().fillna(min(likely.iloc[0], tail))
        parts = (
            stated["investment_cost"]
            + rows["other_cost"]
            + rows["fuel_cost"]
            + rules.carbon_tax * rows["emissions_t"]
        )
        checks.equal("probabilities", likely.sum(), 1.0)
        checks.equal("cost of scenarios, from their parts", rows["total_cost"], parts)
        checks.equal("expected cost", stated["expected_cost"], likely @ rows["total_cost"])
        checks.equal("CVaR", stated["cvar"], inside @ rows["total_cost"] / tail)
        quota = (
            likely @ rows["renewable_quota"]
            if rules.renewable_scope == "average"
            else rows["renewable_quota"].min()
        )
        checks.at_most("renewable target", rules.renewable_share or 0.0, quota)
