"""Audit the hours of generators, storage and shifted demand."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.checks.costs import audited_full_load
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.hydrology import class_profiles

MW = 1e-4  # tolerance, relative to the limit or to 1 MW
POINT = ["policy", "point"]
SCENARIO = [*POINT, "class", "draw"]
HOUR = [*SCENARIO, "period", "hour"]
Total = Callable[[pd.DataFrame, pd.Series], pd.Series]  # sums rows of plant by hour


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


def check_generators(checks: Audit, case: Case, result: Result, periods: Result) -> pd.DataFrame:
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


def check_storage(checks: Audit, case: Case, result: Result) -> pd.DataFrame:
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


def check_shifting(checks: Audit, settings: PortfolioSettings, hours: pd.DataFrame) -> pd.Series:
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
