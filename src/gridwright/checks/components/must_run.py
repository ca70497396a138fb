"""Plant that must be online, give a least output, or give the same all year; and dams' ratings."""

import numpy as np
import pandas as pd

from gridwright.checks.books import Books
from gridwright.checks.components.reserve_products import held_by
from gridwright.checks.components.thermal import has_units
from gridwright.checks.steps import MW


def check(books: Books) -> None:
    checks, units = books.checks, books.case["generators"]
    dams = units.index[units["reservoir"] & units["capacity_profile"].notna()]
    if len(dams):
        checks.at_most(
            "output within what is available",
            books.output[dams],
            books.available[dams],
            tolerance=MW,
        )
    units = units[units["must_run"] | units["steady"] | units["min_profile"].notna()]
    books.totals["must_run_missed_mwh"] = 0.0
    if units.empty:
        return

    def by_plant(mw: pd.DataFrame) -> pd.DataFrame:
        return mw[units.index].T.groupby(units["plant"]).sum().T

    size, committed, available = (
        units["capacity_mw"],
        has_units(units),
        books.available[units.index],
    )
    count = (size / units["unit_size_mw"]).fillna(1.0).round().clip(lower=1)
    least = np.minimum(units["min_output_mw"] * count, books.able_mw[units.index]) * committed
    runs = (available > 0) & available.ge(least * (1 - 1e-9))
    output = by_plant(books.output)
    missed = books.steps.read("must_run", "generator", "missed_mw", output.columns)
    off = (runs * size - books.online[units.index] * size / count) * (units["must_run"] & committed)
    checks.at_most("must-run units are online", by_plant(off), missed, tolerance=10 * MW)
    weather = books.given.shares.reindex(columns=units.index, fill_value=1.0)
    weather.loc[:, units["reservoir"]] = 1.0
    floor = np.minimum(
        books.shares_of(units["min_profile"], 0.0) * size, available * runs * weather
    )
    for product in books.case["reserves"].query("direction == 'down'").index:
        floor += held_by(books, product, "generator", units.index) * units["min_profile"].notna()
    checks.at_most("least output", by_plant(floor), output + missed, tolerance=MW)
    shares = books.shares_of(units["capacity_profile"]) * runs
    for plant, rows in units[units["steady"]].groupby("plant"):
        share = shares[rows.index].max(axis=1)
        level = (output[plant] / share)[share > 0].to_numpy().max(initial=0.0)
        checks.at_most("steady output", level * share, output[plant] + missed[plant], tolerance=MW)
    books.count("must_run_missed_mwh", missed)
    books.count("penalty_cost", books.rules.lost_load_cost * missed)
