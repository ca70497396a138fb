"""Audit frequency response and operating reserve."""

import numpy as np
import pandas as pd

from gridwright.case.requirements import FrequencyResponse
from gridwright.checks.steps import MW
from gridwright.portfolio.audit.plant import Generators
from gridwright.portfolio.settings import OperatingReserve
from gridwright.results.audit import Audit


def check_frequency(
    checks: Audit, rules: FrequencyResponse, g: Generators, fast: pd.Series, shortfall: pd.Series
) -> None:
    """The exact nadir of (26), not its chords."""
    units, loss = g.units, rules.contingency_mw - rules.demand_response_mw
    deficit = (loss - fast - shortfall).clip(lower=0)
    chosen = rules.provider is None or units["technology"] == rules.provider
    giving = (units["governor_ramp_mw_per_s"] > 0) & chosen
    ramp = g.count @ (units["governor_ramp_mw_per_s"] * giving)
    energy = (g.online * g.sized + g.output * ~g.sized) @ units["inertia_s"]
    energy -= rules.lost_inertia_s * rules.contingency_mw * (1 - shortfall / loss)
    checks.at_most("primary reserve", deficit, (g.primary * giving).sum(axis=1), tolerance=MW)
    dip = rules.nominal_hz * deficit**2 / (4 * ramp * energy.clip(lower=0))
    nadir = rules.nominal_hz - rules.dead_band_hz - dip.where(deficit > 1e-3, 0.0)
    checks.at_most("frequency nadir", rules.minimum_hz, nadir, tolerance=1e-6)
    checks.observed["lowest_frequency_hz"] = float(nadir.min())


def check_reserve(checks: Audit, rules: OperatingReserve, g: Generators, other: pd.Series) -> None:
    """The exact square root of (39), not its stand-in. `other` is storage's and the shortfall."""
    units = g.units
    idle = (g.capacity - g.online) * (units["fast_start"] & ~g.variable & g.sized)
    held = (g.spinning + rules.standing_share * idle).sum(axis=1) + other + rules.demand_response_mw
    all_at_risk = g.share.lt(rules.deviations * units["forecast_error"])
    spread = (g.capacity * units["forecast_error"] * ~all_at_risk).T.groupby(units["technology"])
    deviation = (spread.sum() ** 2).sum() ** 0.5
    errors = (g.output * all_at_risk).sum(axis=1) + rules.deviations * deviation
    checks.at_most("operating reserve", rules.contingency_mw + errors, held, tolerance=MW)
    if rules.deployment_h:
        reach = rules.deployment_h * g.count.loc[:, g.sized] * units["ramp_mw_per_h"]
        checks.at_most("deployment of reserve", g.spinning, reach.fillna(np.inf), tolerance=MW)
