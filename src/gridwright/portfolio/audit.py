"""An independent check of a portfolio result: plain pandas, and no code of the model's.

Cost and risk are recomputed from every scenario. Hourly constraints are tested on the schedules
that are written out: the dearest draw of each hydrology class, at every point.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.results.audit import Audit
from gridwright.results.audit_costs import audited_annual_cost, audited_full_load
from gridwright.results.result import Result
from gridwright.scenarios.hydrology import class_profiles
from gridwright.scenarios.periods import periods_from_tables

MW = 1e-4  # tolerance, relative to the limit or to 1 MW
POINT = ["policy", "point"]
SCENARIO = [*POINT, "class", "draw"]
HOUR = [*SCENARIO, "period", "hour"]
Total = Callable[[pd.DataFrame, pd.Series], pd.Series]  # sums rows of plant by hour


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
    units = _check_generators(checks, case, result, periods)
    stores = _check_storage(checks, case, result)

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
    cost += (
        _check_shifting(checks, settings, hours) + settings.lost_load_cost * hours["unserved_mw"]
    )
    cost += settings.penalty * (hours["reserve_shortfall_mw"] + hours["response_shortfall_mw"])
    if settings.frequency_response:
        _check_frequency(
            checks, settings, units, hours, total(stores, stores["fast_response_mw"]), total
        )
    if settings.operating_reserve:
        _check_reserve(checks, settings, units, hours, total(stores, stores["reserve_mw"]), total)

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


def _with_plant(rows: pd.DataFrame, table: pd.DataFrame, kind: str, result: Result) -> pd.DataFrame:
    """Hourly rows with their plant's data, its size at that point, and the row an hour before."""
    sizes = (
        result["capacity"]
        .query("kind == @kind")
        .rename(columns={"name": kind})[[*POINT, kind, "capacity_mw"]]
    )
    rows = rows.merge(sizes).join(table.rename(columns={"capacity_mw": "stated_mw"}), on=kind)
    length = rows.groupby([*SCENARIO, kind, "period"])["hour"].transform("size")
    keys = [*HOUR, kind]
    wanted = pd.MultiIndex.from_frame(rows[keys].assign(hour=(rows["hour"] - 1) % length))
    return rows.assign(before=pd.MultiIndex.from_frame(rows[keys]).get_indexer(wanted))


def _earlier(rows: pd.DataFrame, column: str) -> np.ndarray:
    return rows[column].to_numpy()[rows["before"]]


def _check_generators(checks: Audit, case: Case, result: Result, periods: Result) -> pd.DataFrame:
    u = _with_plant(
        result["dispatch"],
        case["generators"].assign(**audited_full_load(case)),
        "generator",
        result,
    )
    hydrology = Result({}, {name: result[f"hydrology_{name}"] for name in ("means", "seasons")})
    when = pd.MultiIndex.from_frame(periods["hours"][["period", "hour"]])
    shapes = {
        name: class_profiles(case, periods, hydrology, name).set_axis(when)
        for name in u["class"].unique()
    }
    shares = (
        pd.concat(shapes)
        .stack()
        .reindex(pd.MultiIndex.from_frame(u[["class", "period", "hour", "profile"]]))
    )
    u["share"] = shares.astype(float).fillna(1.0).to_numpy()
    price = u[["draw", "fuel"]].merge(result["fuel_prices"], how="left")["price"].fillna(0.0)
    u["running_cost"] = u["marginal_cost"] + u["heat_rate"] * price
    u["variable"] = u["profile"].notna() & ~u["reservoir"]
    single = (u["status"] != "expandable") & ~u["variable"] & (u["stated_mw"] > 0)
    u["unit_size_mw"] = u["unit_size_mw"].fillna(u["stated_mw"].where(single))

    used = u["output_mw"] + u["primary_reserve_mw"] + u["spinning_reserve_mw"]
    checks.at_most("nothing is negative", -result["dispatch"].filter(like="_mw"), 0.0, tolerance=MW)
    checks.at_most(
        "output within what is available",
        used,
        u["capacity_mw"] * u["share"].clip(upper=1).where(u["variable"], 1.0),
        tolerance=MW,
    )
    sized = u["unit_size_mw"].notna()
    count, before = u["online_mw"] / u["unit_size_mw"], _earlier(u, "online_mw") / u["unit_size_mw"]
    checks.at_most("online units", u["online_mw"], u["capacity_mw"], tolerance=MW)
    checks.at_most("online units", used[sized], u["online_mw"][sized], tolerance=MW)
    checks.at_most(
        "minimum output", (count * u["min_output_mw"])[sized], u["output_mw"][sized], tolerance=MW
    )
    ramped = sized & np.isfinite(u["ramp_mw_per_h"])
    change = (
        u["output_mw"] - _earlier(u, "output_mw") - (count - before) * u["min_output_mw"]
    ).abs()
    checks.at_most(
        "ramps",
        change[ramped],
        (np.minimum(count, before) * u["ramp_mw_per_h"])[ramped],
        tolerance=MW,
    )
    had = _earlier(u, "water_mwh") + u["share"] * u["capacity_mw"]
    checks.at_most(
        "water balance",
        (u["water_mwh"] * (1 + u["reservoir_loss"]) + u["output_mw"])[u["reservoir"]],
        had[u["reservoir"]],
        tolerance=MW,
    )
    checks.at_most("reservoir size", u["water_mwh"], u["reservoir_mwh"], tolerance=MW)
    return u


def _check_storage(checks: Audit, case: Case, result: Result) -> pd.DataFrame:
    s = _with_plant(result["storage"], case["storage"], "storage", result)
    gain = s["charge_mw"] * s["charge_efficiency"] - s["discharge_mw"] / s["discharge_efficiency"]
    checks.at_most("nothing is negative", -result["storage"].filter(like="_mw"), 0.0, tolerance=MW)
    checks.equal("stored energy", s["stored_mwh"], _earlier(s, "stored_mwh") + gain, tolerance=MW)
    checks.at_most("storage size", s["stored_mwh"], s["capacity_mw"] * s["hours"], tolerance=MW)
    checks.at_most(
        "storage size", s["charge_mw"] + s["discharge_mw"], s["capacity_mw"], tolerance=MW
    )
    called = s["discharge_mw"] - s["charge_mw"] + s["reserve_mw"] + s["fast_response_mw"]
    most = np.minimum(s["capacity_mw"], _earlier(s, "stored_mwh") * s["discharge_efficiency"])
    checks.at_most("reserve from storage", called, most, tolerance=MW)
    checks.at_most(
        "reserve from storage", s["fast_response_mw"][~s["fast_response"].astype(bool)], 0.0
    )
    return s


def _check_shifting(checks: Audit, settings: PortfolioSettings, hours: pd.DataFrame) -> pd.Series:
    """Gives its hourly cost."""
    rules, demand = settings.demand_shifting, hours["demand_mw"].clip(lower=0)
    checks.at_most(
        "nothing is negative",
        -hours.filter(like="_mw").drop(columns="demand_mw"),
        0.0,
        tolerance=MW,
    )
    checks.at_most(
        "demand shifting",
        hours["raised_mw"],
        demand * (rules.max_increase if rules else 0),
        tolerance=MW,
    )
    checks.at_most(
        "demand shifting",
        hours["lowered_mw"],
        demand * (rules.max_decrease if rules else 0),
        tolerance=MW,
    )
    days = hours.groupby([*SCENARIO, "period", hours.index.get_level_values("hour") // 24])
    checks.equal("demand shifting", days["raised_mw"].sum(), days["lowered_mw"].sum(), tolerance=MW)
    return hours["raised_mw"] * (rules.increase_cost if rules else 0) + hours["lowered_mw"] * (
        rules.decrease_cost if rules else 0
    )


def _check_frequency(
    checks: Audit,
    settings: PortfolioSettings,
    u: pd.DataFrame,
    hours: pd.DataFrame,
    fast: pd.Series,
    total: Total,
) -> None:
    """The exact nadir of (26), not its chords."""
    rules = settings.frequency_response
    assert rules is not None
    loss = rules.contingency_mw - rules.demand_response_mw
    deficit = (loss - fast - hours["response_shortfall_mw"]).clip(lower=0)
    giving = (u["governor_ramp_mw_per_s"] > 0) & (
        rules.provider is None or u["technology"] == rules.provider
    )
    ramp = total(u, u["online_mw"] / u["unit_size_mw"] * u["governor_ramp_mw_per_s"] * giving)
    energy = total(
        u, u["inertia_s"] * u["online_mw"].where(u["unit_size_mw"].notna(), u["output_mw"])
    )
    energy -= (
        rules.lost_inertia_s * rules.contingency_mw * (1 - hours["response_shortfall_mw"] / loss)
    )
    checks.at_most(
        "primary reserve", deficit, total(u, u["primary_reserve_mw"] * giving), tolerance=MW
    )
    dip = (rules.nominal_hz * deficit**2 / (4 * ramp * energy.clip(lower=0))).where(
        deficit > 1e-3, 0.0
    )
    nadir = rules.nominal_hz - rules.dead_band_hz - dip
    checks.at_most("frequency nadir", rules.minimum_hz, nadir, tolerance=1e-6)
    checks.observed["lowest_frequency_hz"] = float(nadir.min())


def _check_reserve(
    checks: Audit,
    settings: PortfolioSettings,
    u: pd.DataFrame,
    hours: pd.DataFrame,
    stored: pd.Series,
    total: Total,
) -> None:
    """The exact square root of (39), not its straight stand-in."""
    rules = settings.operating_reserve
    assert rules is not None
    idle = (u["capacity_mw"] - u["online_mw"]) * (
        u["fast_start"] & ~u["variable"] & u["unit_size_mw"].notna()
    )
    held = (
        total(u, u["spinning_reserve_mw"] + rules.standing_share * idle)
        + stored
        + rules.demand_response_mw
    )
    all_at_risk = u["share"] < rules.deviations * u["forecast_error"]
    spread = u["capacity_mw"] * u["forecast_error"] * ~all_at_risk
    variance = sum(
        total(u, spread * (u["technology"] == name)) ** 2
        for name in u.loc[spread > 0, "technology"].unique()
    )
    needed = (
        rules.contingency_mw
        + total(u, u["output_mw"] * all_at_risk)
        + rules.deviations * variance**0.5
    )
    checks.at_most("operating reserve", needed, held + hours["reserve_shortfall_mw"], tolerance=MW)
    if rules.deployment_h:
        reach = rules.deployment_h * u["ramp_mw_per_h"] * u["online_mw"] / u["unit_size_mw"]
        checks.at_most(
            "deployment of reserve", u["spinning_reserve_mw"], reach.fillna(np.inf), tolerance=MW
        )
