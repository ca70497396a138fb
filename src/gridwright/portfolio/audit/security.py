"""Audit frequency response and operating reserve."""

import numpy as np
import pandas as pd

from gridwright.portfolio.audit.plant import MW, Total
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.results.audit import Audit


def check_frequency(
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


def check_reserve(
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
