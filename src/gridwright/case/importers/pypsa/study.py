"""What PyPSA keeps in a network and Gridwright in a study: periods, weights and CO2 limits."""

import json
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from gridwright.case.importers.pypsa.network import Network
from gridwright.case.importers.pypsa.sizes import (
    FIRST_CALENDAR_YEAR,
    by_period,
    case_year,
    first_year,
)
from gridwright.case.importers.pypsa.snapshots import HOURS_IN_YEAR

LIMITS = "global_constraints"
_RATED = "generators", "links", "storage_units"
_BY_HOUR = (
    *((name, f"p_{side}_pu") for name in _RATED for side in ("max", "min")),
    *((name, "s_max_pu") for name in ("lines", "transformers")),
    *((name, "marginal_cost") for name in ("generators", "storage_units")),
    ("storage_units", "inflow"),
)


def study_settings(net: Network) -> str | None:
    """Those that stand for the rest of the network, as a line of YAML."""
    settings: dict[str, Any] = {}
    if (start := first_year(net) or 0) >= FIRST_CALENDAR_YEAR:
        settings["start_year"] = start
    if net.snapshots.periods:
        settings |= _stages(net)
    settings |= _emission_limits(net)
    return json.dumps(settings).replace('"', "") if settings else None


def _stage_lengths(net: Network) -> list[int]:
    last = max(round(by_period(net, "years").iloc[-1]), 1)
    return [*np.diff(net.snapshots.periods).tolist(), last]


def _stages(net: Network) -> dict[str, Any]:
    """The discount rate is the one that gives the periods, together, PyPSA's weight."""
    periods, weights = net.snapshots.periods, by_period(net, "objective").to_numpy()
    stages, firsts = _stage_lengths(net), np.subtract(periods, periods[0])

    def worth(rate: float) -> np.ndarray:
        return np.add.reduceat((1 + rate) ** -np.arange(sum(stages), dtype=float), firsts)

    def excess(rate: float) -> float:
        return float(worth(rate).sum() - weights.sum())

    rate = round(brentq(excess, 0, 0.5), 4) if excess(0) > 0 > excess(0.5) else 0.0
    if not np.allclose(worth(rate), weights, rtol=1e-3):
        net.lost.append(
            f"the periods' weights in the objective, {weights.round(3).tolist()}; as stages they "
            f"weigh {worth(rate).round(3).tolist()}"
        )
    return {"stages": stages, "discount_rate": rate}


def is_emission_cap(net: Network) -> pd.Series:
    """By global constraint: whether a setting stands for it."""
    kind = net.text(LIMITS, "type", "primary_energy")
    sense, constant = net.text(LIMITS, "sense", "=="), net.number(LIMITS, "constant", 0)
    on_co2 = net.text(LIMITS, "carrier_attribute", "co2_emissions") == "co2_emissions"
    return (kind == "primary_energy") & on_co2 & (sense == "<=") & (constant >= 0)


def _emission_limits(net: Network) -> dict[str, Any]:
    """PyPSA's limits are for the horizon, and count each period's years."""
    period = net.number(LIMITS, "investment_period", np.nan)
    caps, constant = is_emission_cap(net), net.number(LIMITS, "constant", 0)
    tonnes = (constant / net.snapshots.years("generators"))[caps & np.isfinite(constant)]
    if not net.snapshots.periods:
        return {"emission_cap_t": round(tonnes.min(), 3)} if len(tonnes) else {}
    limits: dict[str, Any] = {}
    years = by_period(net, "years")
    yearly = tonnes.groupby(period).min().reindex(years.index) / years
    if yearly.notna().any():
        limits["emission_cap_t"] = [None if np.isnan(cap) else round(cap, 3) for cap in yearly]
    if len(overall := tonnes[period.isna()]):
        limits["emission_budget_t"] = round(overall.min(), 3)
        if not np.allclose(years, _stage_lengths(net)):
            net.lost.append("the periods' years in the emission budget; each lasts until the next")
    return limits


def demand_forecast(net: Network, demand: pd.DataFrame) -> pd.DataFrame:
    """Each period's GWh a year by bus, from MW by snapshot."""
    weights = net.snapshots.weights
    hours = weights["objective"].groupby(weights["period"]).sum()
    mean_mw = (
        demand.mul(weights["objective"], axis=0).groupby(weights["period"]).sum().div(hours, axis=0)
    )
    _name_other_shapes(net, demand / mean_mw.loc[weights["period"]].to_numpy())
    first = mean_mw.iloc[0] != 0
    net.lose("buses", mean_mw.any() & ~first, "demand where the first period has none")
    forecast = mean_mw.loc[:, first] * HOURS_IN_YEAR / 1000
    return forecast.set_axis(case_year(net, forecast.index).rename("year")).reset_index()


def _name_other_shapes(net: Network, demand_shape: pd.DataFrame) -> None:
    period = net.snapshots.weights["period"]
    weights = net.snapshots.weights.drop(columns="period")
    if (weights.groupby(period.groupby(period).cumcount()).nunique() > 1).any(axis=None):
        net.lost.append("the snapshot weightings of later periods; the first period's are used")
    series = {
        ("buses", "the shape of p_set"): demand_shape,
        **{key: net.series(*key, 0) for key in _BY_HOUR},
    }
    for (name, what), values in series.items():
        by_step = values.groupby(period.groupby(period).cumcount())
        spread = (by_step.max() - by_step.min()).max()
        lost = f"{what} in later periods, which differs by up to {spread.max():.3g}"
        net.lose(name, spread > 1e-6, f"{lost}; the first period's is used")
