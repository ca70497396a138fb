"""Flexible demand."""

import numpy as np
import pandas as pd

from gridwright.case.series import hours
from gridwright.checks.books import Books
from gridwright.checks.steps import MW


def check(books: Books) -> None:
    if (loads := books.case["loads"]).empty:
        return
    checks, when, year = books.checks, books.given.hours, books.given.year
    draw, forgone, lost = (
        books.steps.read("loads", "load", c, loads.index)
        for c in ("draw_mw", "forgone_mw", "unserved_mw")
    )
    most, valued = (
        books.shares_of(loads["capacity_profile"]) * loads["capacity_mw"],
        loads["value"].notna(),
    )
    checks.at_most("loads within their capacity", draw, most, tolerance=MW)
    checks.equal("only a load with no value is lost", forgone * ~valued + lost * valued, 0.0)
    position, name = hours(books.case).get_indexer(when["time"]), "loads get their energy"
    for load in loads.itertuples():
        wanted = (draw + forgone + lost)[load.Index]
        energy = load.energy_mwh * (not (load.first_year > year or load.last_year < year))
        if np.isnan(load.energy_mwh):
            checks.equal(name, wanted, most[load.Index], tolerance=MW)
        elif load.window_h < 8760:
            window = pd.Series(position // load.window_h)
            stretch = ((window.diff() != 0) | books.steps.is_first).cumsum()
            checks.equal(name, wanted.groupby(stretch).mean(), energy / load.window_h, tolerance=MW)
        else:
            checks.equal(
                name, np.average(wanted, weights=when["weight"]), energy / 8760, tolerance=MW
            )
    books.enter(loads["bus"], -draw, -draw)
    for total, hourly in {"load_mwh": draw, "forgone_mwh": forgone, "unserved_mwh": lost}.items():
        books.count(total, hourly)
    books.count("operating_cost", forgone * loads["value"].fillna(0.0))
    books.count("penalty_cost", books.rules.lost_load_cost * lost)
