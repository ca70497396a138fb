"""Audit capacity, the balance, cost and risk."""

import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.capacity import check_sizes
from gridwright.checks.components.demand import check_balance
from gridwright.checks.costs import audited_annual_cost, audited_full_load
from gridwright.checks.steps import MW, Steps
from gridwright.portfolio.audit.plant import (
    HOUR,
    POINT,
    SCENARIO,
    Generators,
    check_shifting,
    check_stores,
)
from gridwright.portfolio.audit.security import check_frequency, check_reserve
from gridwright.portfolio.audit.summary import NOT_AUDITABLE, check_summary
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.periods import periods_from_tables


def audit(case: Case, settings: PortfolioSettings, result: Result) -> Audit:
    checks = Audit(not_auditable=NOT_AUDITABLE)
    investment = _check_capacity(checks, case, settings, result["capacity"])
    _check_risk(checks, settings, result)
    periods = periods_from_tables(result)
    check_summary(checks, settings, result, investment, periods)
    checks.at_most("nothing is negative", -result["balance"].filter(like="_mw"), 0.0, tolerance=MW)
    demand = periods["hours"].assign(demand_mw=periods["demand"].sum(axis=1))
    hours = result["balance"].merge(demand)
    steps, units = Steps(checks, result.tables, hours[HOUR]), case["generators"]
    g = Generators(steps, case, periods)
    released, cost, reserve, fast = check_stores(steps, case["storage"])
    supply = g.output.sum(axis=1) + released + hours.eval("unserved_mw + lowered_mw - raised_mw")
    check_balance(checks, supply, hours["demand_mw"])
    prices = result["fuel_prices"].pivot(index="draw", columns="fuel", values="price")
    price = prices.reindex(hours["draw"], columns=units["fuel"]).fillna(0.0).to_numpy()
    cost += (g.output * audited_full_load(case, price)).sum(axis=1)
    cost += check_shifting(steps, settings.demand_shifting, hours)
    cost += settings.lost_load_cost * hours["unserved_mw"]
    cost += settings.penalty * (hours["reserve_shortfall_mw"] + hours["response_shortfall_mw"])
    if response := settings.frequency_response:
        check_frequency(checks, response, g, fast, hours["response_shortfall_mw"])
    if rules := settings.operating_reserve:
        check_reserve(checks, rules, g, reserve + hours["reserve_shortfall_mw"])

    def yearly(values: pd.Series) -> pd.Series:
        return (values * hours["weight"]).groupby([hours[key] for key in SCENARIO]).sum()

    paid, emitted = yearly(cost), yearly(g.output @ units["co2_t_per_mwh"])
    stated = result["scenario_costs"].set_index(SCENARIO).loc[paid.index]
    green = yearly((g.output * units["renewable"]).sum(axis=1) + released)
    missed = (stated["renewable_quota"] * yearly(hours["demand_mw"]) - green).clip(lower=0)
    missed *= [bool(settings.policies[name].renewable_share) for name, *_ in missed.index]
    taxes = [settings.policies[name].carbon_tax for name, *_ in paid.index]
    invested = investment.reindex(paid.index.droplevel(["class", "draw"])).to_numpy()
    paid += emitted * taxes + settings.penalty * missed + invested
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
    assets = data.loc[pd.MultiIndex.from_frame(capacity[["kind", "name"]])].set_axis(capacity.index)
    size = capacity["capacity_mw"]
    check_sizes(checks, assets, size)
    per_mw = assets["cost"].fillna(0.0) + 1000 * assets["fixed_cost_per_kw"].fillna(0.0)
    return (size * per_mw).groupby([capacity[key] for key in POINT]).sum()


def _check_risk(checks: Audit, settings: PortfolioSettings, result: Result) -> None:
    for (policy, number), rows in result["scenario_costs"].groupby(POINT):
        stated, rules = result.summary["policies"][policy][number - 1], settings.policies[policy]
        rows = rows.sort_values("total_cost", ascending=False)
        likely, tail = rows["probability"], 1 - settings.confidence
        inside = likely.cumsum().clip(upper=tail).diff().fillna(min(likely.iloc[0], tail))
        parts = stated["investment_cost"] + rows["other_cost"] + rows["fuel_cost"]
        parts += rules.carbon_tax * rows["emissions_t"]
        checks.equal("probabilities", likely.sum(), 1.0)
        checks.equal("cost of scenarios, from their parts", rows["total_cost"], parts)
        checks.equal("expected cost", stated["expected_cost"], likely @ rows["total_cost"])
        checks.equal("CVaR", stated["cvar"], inside @ rows["total_cost"] / tail)
        quotas = rows["renewable_quota"]
        quota = likely @ quotas if rules.renewable_scope == "average" else quotas.min()
        checks.at_most("renewable target", rules.renewable_share or 0.0, quota)
