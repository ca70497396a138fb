"""Audit some hours of operation against the system as it stands then."""

from collections.abc import Callable

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.requirements import Requirements
from gridwright.checks.books import Books, Conditions
from gridwright.checks.components import (
    cascade,
    demand,
    hourly_costs,
    hydro,
    loads,
    markets,
    must_run,
    network,
    own,
    reserve_products,
    reserves,
    shifting,
    storage,
    thermal,
    variable,
)
from gridwright.checks.costs import audited_fuel_cost, audited_running_cost
from gridwright.checks.steps import Steps
from gridwright.results.audit import Audit

CHECKS: list[Callable[[Books], None]] = [
    x.check
    for x in (
        thermal,
        variable,
        hydro,
        cascade,
        storage,
        own,
        network,
        loads,
        markets,
        shifting,
        hourly_costs,
        reserve_products,
        must_run,
    )
]


def audit_operation(
    checks: Audit,
    case: Case,
    rules: Requirements,
    given: Conditions,
    tables: dict[str, pd.DataFrame],
) -> Books:
    """Its totals leave out the annual limits. With linked periods, `tables` has their `levels`."""
    books = Books(
        Steps(checks, tables, given.hours[["period", "hour"]], given.free_ends), case, rules, given
    )
    for check in (*CHECKS, demand.check, reserves.check):  # the last two read the books
        check(books)
    price, totals = hourly_costs.fuel_prices(books), books.totals
    running, starting = (case, books.output, books.online, price), books.start_fuel * price
    books.count("fuel_cost", audited_fuel_cost(*running) + starting)
    books.count("operating_cost", audited_running_cost(*running) + starting)
    books.count("emissions_t", books.emissions)
    books.count("curtailed_mwh", books.curtailed)
    totals["carbon_tax_paid"] = given.carbon_tax * totals["emissions_t"]
    totals["operating_cost"] += totals["carbon_tax_paid"] + totals["penalty_cost"]
    return books
