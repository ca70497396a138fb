"""Storage and reservoirs. `before` is the level an hour earlier."""

from typing import Any

import pandas as pd

from gridwright.checks.steps import MW
from gridwright.results.audit import Audit


def check_storage(
    checks: Audit, stores: Any, charge: Any, discharge: Any, stored: Any, before: Any
) -> None:
    size, charger = stores["capacity_mw"], stores["charge_capacity_mw"]
    gain = charge * stores["charge_efficiency"] - discharge / stores["discharge_efficiency"]
    checks.equal(
        "stored energy", stored, before * (1 - stores["standing_loss"]) + gain, tolerance=MW
    )
    checks.at_most("storage size", stored, size * stores["hours"], tolerance=MW)
    checks.at_most("storage size", discharge + charge * charger.isna(), size, tolerance=MW)
    checks.at_most("storage size", charge, charger.fillna(float("inf")), tolerance=MW)


def check_delivery(checks: Audit, stores: Any, mw: Any, before: Any) -> None:
    for most in (stores["capacity_mw"], before * stores["discharge_efficiency"]):
        checks.at_most("reserve from storage", mw, most, tolerance=MW)


def check_reservoirs(
    checks: Audit, dams: Any, inflow: Any, output: Any, water: Any, before: Any
) -> None:
    used = water * (1 + dams["reservoir_loss"]) + output
    checks.at_most("water balance", used, before + inflow, tolerance=MW)
    checks.at_most("reservoir size", water, dams["reservoir_mwh"], tolerance=MW)


def check_handing_on(
    checks: Audit, stretches: pd.DataFrame, size: float, kept_each_hour: float, spills: bool
) -> None:
    """One store or dam through the series. Each of its `stretches` begins at `level_mwh`, lasts
    `hours`, and runs as a period does that goes from `start_mwh` by `highest_mwh` to `end_mwh`."""
    higher, scale = (
        stretches["level_mwh"] - stretches["start_mwh"],
        max(stretches["highest_mwh"].max(), 1.0),
    )
    left = stretches["end_mwh"] + higher * kept_each_hour ** stretches["hours"]
    gain = stretches["level_mwh"].shift(-1, fill_value=stretches["level_mwh"].iloc[0]) - left
    name = "levels between periods"
    checks.at_most(name, (gain if spills else gain.abs()) / scale, 0.0, tolerance=MW)
    checks.at_most(name, -higher / scale, 0.0, tolerance=MW)
    checks.at_most(name, stretches["highest_mwh"] + higher, size, tolerance=MW)
