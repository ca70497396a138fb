"""Dams. `before` is the level an hour earlier."""

from typing import Any

from gridwright.checks.books import Books, Level
from gridwright.checks.steps import MW
from gridwright.results.audit import Audit


def check_reservoirs(
    checks: Audit, dams: Any, inflow: Any, output: Any, water: Any, before: Any
) -> None:
    used = water * (1 + dams["reservoir_loss"]) + output
    checks.at_most("water balance", used, before + inflow, tolerance=MW)
    checks.at_most("reservoir size", water, dams["reservoir_mwh"], tolerance=MW)


def check(books: Books) -> None:
    dams = books.case["generators"].query("reservoir")
    water, firm = (
        books.steps.read("reservoirs", "generator", c, dams.index) for c in ("water_mwh", "firm_mw")
    )
    able, before = books.able_mw[dams.index], books.before("generator", water)
    output = books.check_output(dams.index, able)
    inflow = books.given.shares[dams.index] * dams["capacity_mw"]
    check_reservoirs(books.checks, dams, inflow, output, water, before)
    for most in (able, before + inflow):
        books.checks.at_most("reserve from dams", firm, most, tolerance=MW)
    books.enter(dams["bus"], output, firm)
    for dam in dams.itertuples():
        level = Level(
            water[dam.Index], dam.reservoir_mwh, 1 / (1 + dam.reservoir_loss), spills=True
        )
        books.levels["generator", dam.Index] = level
