"""Audit prices and money: the two identities of the accounts, the tariff, and their summary."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.expansion.audit.plan import Planned
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.summary import ASSET_COSTS, REVENUES
from gridwright.results.audit import Audit

Tables = dict[str, pd.DataFrame]
WITHIN = 1e-3  # of the total cost, besides the plan's gap


def check_money(
    checks: Audit,
    settings: ExpansionSettings,
    stated: dict[str, Any],
    tables: Tables,
    planned: dict[str, Planned],
    years: pd.DataFrame,
    hours: pd.DataFrame,
    is_optimal: bool,
) -> None:
    """`years` are the audited stages. A plan `is_optimal` unless it was revised by other means."""
    _check_finance(checks, settings, stated, tables, planned, years)
    _check_prices(checks, stated, tables, hours)
    if not len(tables.get("economics", ())):
        return
    accounts, payments = tables["economics"], tables["payments"]
    _check_accounts(checks, stated, accounts, years)
    _check_payments(checks, stated, tables, hours)
    by_stage = accounts.groupby("stage").sum(numeric_only=True)
    paid = (payments["weight"] * payments["paid"]).groupby(payments["stage"]).sum()
    worth, size = years["present_worth"], max(abs(stated["objective"]), 1.0)
    name = "consumers pay what assets and limits receive"
    size = max(
        size, worth @ accounts[ASSET_COSTS].abs().sum(axis=1).groupby(accounts["stage"]).sum()
    )
    left = worth * (paid - by_stage["energy_revenue"])  # the lines' share is the congestion rent
    checks.equal(name, left / size, 0.0, tolerance=WITHIN)
    if stated["gap"] is None or not is_optimal:
        return
    allowed = WITHIN + 2 * stated["gap"]
    for rent in _rents_left(settings, stated, tables, by_stage):
        checks.equal(name, worth * rent / size, 0.0, tolerance=allowed)
    if not (tables["stages"]["level_missed_mwh"] + tables["stages"]["excess_energy_mwh"]).any():
        for kind, assets in planned.items():
            if kind == "load":  # it saves a cost, and earns nothing
                continue
            gain = _gain_from_resizing(assets, accounts[accounts["kind"] == kind], tables["plan"])
            checks.equal("what is freely built breaks even", gain / size, 0.0, tolerance=allowed)


def _rents_left(
    settings: ExpansionSettings, stated: dict[str, Any], tables: Tables, by_stage: pd.DataFrame
) -> list[pd.Series]:
    """What assets pay or earn under a limit, less its price times what it allows or asks."""
    stages, left = tables["stages"].set_index("stage"), []
    alone = tables["scenario_costs"]["scenario"].nunique() == 1
    if settings.limits_emissions and alone and not any(stated["carbon_price_is_penalty"]):
        rent = stages["carbon_price"] * stages["emission_allowance_t"].where(lambda t: t < np.inf)
        left.append(by_stage["carbon_cost"] - by_stage["carbon_tax_paid"] - rent.fillna(0.0))
    has_standard = settings.adequacy and settings.adequacy.max_lolh is not None
    if settings.capacity_margin is not None and not has_standard:
        firm_mw = stages["firm_needed_mw"] - stages["margin_shortfall_mw"]
        left.append(by_stage["capacity_revenue"] - 1e3 * firm_mw * stated["capacity_price"])
    return left


def _gain_from_resizing(assets: Planned, accounts: pd.DataFrame, plan: pd.DataFrame) -> pd.Series:
    """By asset that is all new and of any size: what its owner would gain, discounted, by building
    none of it, or as much more as its bounds allow, up to as much again."""
    table, stages, new, added = assets.table, assets.stages, assets.new["mw"], assets.added["mw"]
    free = (table["status"] == "expandable") & (table["capacity_mw"] == 0)
    # These do not grow in proportion to their capacity.
    sized = "unit_size_mw", "charge_capacity_mw", "reverse_capacity_mw"
    for column in (*sized, "reactance_pu", "mw_per_m3s", "min_profile"):
        free &= table[column].isna() if column in table else True
    if assets.kind == "generator":
        free &= ~table["reservoir"] & ~table["steady"]
    if assets.kind == "line":  # a corridor's rent is shared out by rating
        ends = np.sort([assets.case.zone_of("lines", x) for x in ("from_bus", "to_bus")], axis=0)
        free &= ~pd.DataFrame(ends.T, table.index).duplicated(keep=False)
    profit = (
        (accounts["profit"] * accounts["stage"].map(stages["present_worth"]))
        .groupby(accounts["name"])
        .sum()
    )
    rows = plan[plan["kind"] == assets.kind]
    closure = (
        (rows["closure_cost"] * rows["stage"].map(stages["discount"])).groupby(rows["name"]).sum()
    )
    profit = profit.sub(closure, fill_value=0.0).reindex(table.index)[free]
    room = np.fmin(
        (table["max_capacity_mw"] / new).min(),
        (table["max_build_mw_per_year"] / added.div(stages["years"], axis=0)).min(),
    )
    return profit.where(profit < 0, profit * (room[free].fillna(1.0) - 1).clip(0, 1))


def _check_accounts(
    checks: Audit, stated: dict[str, Any], accounts: pd.DataFrame, years: pd.DataFrame
) -> None:
    revenue, cost = (accounts[columns].sum(axis=1) for columns in (REVENUES, ASSET_COSTS))
    checks.equal("accounts add up", accounts["revenue"], revenue)
    checks.equal("accounts add up", accounts["profit"], revenue - cost)
    by_stage = accounts.groupby("stage")
    checks.equal("accounts add up", by_stage["annuity"].sum(), years["investment_cost"])
    checks.equal("accounts add up", by_stage["fixed_cost"].sum(), years["fixed_cost"])
    sums = accounts.groupby(["technology", "stage"])[["revenue", "profit"]].sum()
    for technology, rows in sums.groupby("technology"):
        checks.figures(stated["economics"].get(technology, {}), rows.to_dict("list"))


def _means(sums: pd.DataFrame) -> list[list[float]]:
    """From load and its value, in all hours and in those of a penalty: with, then without those."""
    load, value, hit_load, hit_value = sums.to_numpy(dtype=float).T
    calm = np.where(load - hit_load > 1e-9 * load, load - hit_load, np.nan)
    return [list(value / np.where(load > 0, load, np.nan)), list((value - hit_value) / calm)]


def _load_and_value(rows: pd.DataFrame, price: str) -> pd.DataFrame:
    load, hit = rows["demand_mw"].clip(lower=0) * rows["weight"], rows[f"{price}_is_penalty"]
    parts = load, load * rows[price], load * hit, load * rows[price] * hit
    return pd.concat(parts, axis=1).groupby(rows["stage"]).sum()


def _check_prices(
    checks: Audit, stated: dict[str, Any], tables: Tables, hours: pd.DataFrame
) -> None:
    rows, when = tables["zones"].merge(hours[["period", "hour", "weight"]]), ["period", "hour"]
    if len(year := tables.get("series_zones", rows[:0])) and year["price"].notna().all():
        rows, when = year.assign(weight=8760 / year["time"].nunique()), ["time"]
    mean, calm = _means(_load_and_value(rows, "price"))
    each_hour = (rows["weight"] * rows["price_is_penalty"]).groupby(
        [rows[c] for c in ("stage", *when)]
    )
    prices = tables["limits"].pivot_table("price", "stage", "kind", "sum")
    prices = prices.reindex(
        tables["stages"]["stage"], columns=["capacity_margin", "renewable_share"]
    )
    figures = {
        "average_short_run_price": mean,
        "average_short_run_price_without_penalties": calm,
        "short_run_penalty_hours": list(each_hour.max().groupby("stage").sum()),
        "capacity_price": list(prices["capacity_margin"].fillna(0.0) / 1e3),
        "certificate_price": list(prices["renewable_share"].fillna(0.0)),
    }
    checks.figures(stated, figures)


def _check_payments(
    checks: Audit, stated: dict[str, Any], tables: Tables, hours: pd.DataFrame
) -> None:
    """Those of the likeliest scenario follow from its hourly prices."""
    payments = tables["payments"]
    columns = ["load_mwh", "load_value", "penalty_load_mwh", "penalty_load_value"]
    likeliest = payments[payments["scenario"] == tables["scenario_costs"]["scenario"].iloc[0]]
    rows = tables["zones"].merge(hours[["period", "hour", "weight"]])
    if len(buses := tables.get("buses", ())) == 0 or (buses["demand_mw"] >= 0).all():
        checks.equal(
            "payments follow from prices",
            likeliest.groupby("stage")[columns].sum(),
            _load_and_value(rows, "long_run_price").set_axis(columns, axis=1),
        )
    weighed = payments[[*columns, "penalty_hours"]].mul(payments["weight"], axis=0)
    mean, calm = _means(weighed[columns].groupby(payments["stage"]).sum())
    hit = weighed["penalty_hours"].groupby([payments["stage"], payments["scenario"]]).max()
    figures = {"average_price": mean, "average_price_without_penalties": calm}
    checks.figures(stated, figures | {"penalty_hours": list(hit.groupby("stage").sum())})


def _check_finance(
    checks: Audit,
    settings: ExpansionSettings,
    stated: dict[str, Any],
    tables: Tables,
    planned: dict[str, Planned],
    years: pd.DataFrame,
) -> None:
    year = tables["stages"].set_index("stage").eval("running_cost = operating_cost - penalty_cost")
    if "whole_series" in stated:
        year = tables["series_stages"].set_index("stage")
    needed = years["investment_cost"] + years["fixed_cost"] + year["running_cost"]
    needed += sum(assets.existing_annuities() for assets in planned.values())
    served, spent = year["served_mwh"], []
    if "load" not in planned:
        checks.equal("energy served", served + year["unserved_mwh"], year["demand_mwh"])
    for y in years.index:
        each = [
            x.capital_spent(y, settings.wacc)[sum(part.loc[y] for part in x.added.values()) > 1e-6]
            for x in planned.values()
        ]
        spent.append(sum(x.sum(skipna=False) for x in each))
    figures = {
        "revenue_requirement": list(needed),
        "tariff": list(needed / served.where(served > 1e-3)),
        "capital_spent": spent,
    }
    checks.figures(stated, figures, tolerance=1e-4)
    for key, figure in figures.items():
        checks.figures(tables["finance"].to_dict("list"), {key: figure}, tolerance=1e-4)
