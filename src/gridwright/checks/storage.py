"""Storage and reservoirs. `before` is the level an hour earlier."""

from typing import Any

from gridwright.checks.steps import MW
from gridwright.results.audit import Audit


def check_storage(
    checks: Audit, stores: Any, charge: Any, discharge: Any, stored: Any, before: Any
) -> None:
    size = stores["capacity_mw"]
    gain = charge * stores["charge_efficiency"] - discharge / stores["discharge_efficiency"]
    checks.equal("stored energy", stored, before + gain, tolerance=MW)
    checks.at_most("storage size", stored, size * stores["hours"], tolerance=MW)
    checks.at_most("storage size", charge + discharge, size, tolerance=MW)


def check_delivery(checks: Audit, stores: Any, mw: Any, before: Any) -> None:
    for most in (stores["capacity_mw"], before * stores["discharge_efficiency"]):
        checks.at_most("reserve from storage", mw, most, tolerance=MW)


def check_reservoirs(
    checks: Audit, dams: Any, inflow: Any, output: Any, water: Any, before: Any
) -> None:
    used = water * (1 + dams["reservoir_loss"]) + output
    checks.at_most("water balance", used, before + inflow, tolerance=MW)
    checks.at_most("reservoir size", water, dams["reservoir_mwh"], tolerance=MW)
