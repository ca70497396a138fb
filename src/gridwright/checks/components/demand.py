"""Demand, and the balance of each place."""

from typing import Any

import numpy as np

from gridwright.checks.books import Books
from gridwright.checks.steps import MW, by_place
from gridwright.results.audit import Audit


def check_balance(checks: Audit, supply: Any, demand: Any) -> None:
    """`supply` includes load that is shed. Only negative demand may be spilled."""
    checks.at_most("power balance", demand, supply, tolerance=MW)
    checks.at_most("power balance", supply, demand.clip(lower=0), tolerance=MW)


def check(books: Books) -> None:
    checks, steps, demand, zones = books.checks, books.steps, books.given.demand, books.case.zones
    listed = ("buses", "bus") if books.rules.by_bus else ("zones", "zone")
    mw = {c: steps.read(*listed, c, books.supply.columns) for c in ("unserved_mw", "spilled_mw")}
    unserved, spilled = mw.values()
    checks.at_most("lost load within demand", unserved, demand.clip(lower=0), tolerance=MW)
    checks.at_most("spill within surplus", spilled, (-demand).clip(lower=0), tolerance=MW)
    checks.equal("power balance", books.supply + unserved - spilled, demand, tolerance=MW)
    for column, by_bus in mw.items() if books.rules.by_bus else ():
        summed = by_place(by_bus, books.case["buses"]["zone"], zones)
        checks.equal(
            "zones sum their buses",
            steps.read("zones", "zone", column, zones),
            summed,
            tolerance=MW,
        )
    books.firm += unserved
    for total, hourly in {
        "demand_mwh": demand,
        "unserved_mwh": unserved,
        "spilled_mwh": spilled,
    }.items():
        books.count(total, hourly)
    books.count("penalty_cost", books.rules.lost_load_cost * unserved)
    below = 0 * demand
    for step in books.rules.cheaper_steps:
        width = step.share * demand.clip(lower=0)
        shed, below = np.minimum((unserved - below).clip(lower=0), width), below + width
        books.count("penalty_cost", (step.cost - books.rules.lost_load_cost) * shed)
