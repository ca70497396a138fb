"""Batteries and other stores. `before` is the level an hour earlier."""

from typing import Any

import numpy as np

from gridwright.checks.books import Books, Level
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


def check(books: Books) -> None:
    stores, checks, steps = books.case["storage"], books.checks, books.steps
    charge, discharge, stored, firm = (
        steps.read("storage", "storage", column, stores.index)
        for column in ("charge_mw", "discharge_mw", "stored_mwh", "firm_mw")
    )
    before, daily = books.before("storage", stored), stores.index.isin(books.rules.daily)
    before.update(steps.previous(stored.loc[:, daily]))
    check_storage(checks, stores, charge, discharge, stored, before)
    check_delivery(checks, stores, firm, before)
    if stores["capacity_profile"].count():
        shares, size = books.shares_of(stores["capacity_profile"]), stores["capacity_mw"]
        for mw, most in (
            (discharge, size),
            (firm, size),
            (charge, stores["charge_capacity_mw"].fillna(size)),
        ):
            checks.at_most("storage size", mw, shares * most, tolerance=MW)
    if not books.given.relaxed:
        both = np.minimum(charge, discharge)
        checks.at_most("no charging while discharging", both, 0.0, tolerance=MW)
    books.enter(stores["bus"], discharge - charge, firm)
    books.count(
        "operating_cost", discharge * stores["marginal_cost"] + charge * stores["charge_cost"]
    )
    for x in stores[~daily].itertuples():
        level = Level(stored[x.Index], x.capacity_mw * x.hours, 1 - x.standing_loss, spills=False)
        books.levels["storage", x.Index] = level
