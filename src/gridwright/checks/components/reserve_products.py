"""Reserve products and frequency response."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.requirements import FrequencyResponse
from gridwright.checks.books import Books
from gridwright.checks.components.thermal import has_units
from gridwright.checks.steps import MW, Steps

FREQUENCY, PRIMARY, FAST = "frequency response", "primary response", "fast response"


def held_by(books: Books, product: str, kind: str, names: pd.Index) -> pd.DataFrame:
    rows = books.steps.tables["reserve_provision"]
    rows = rows[(rows["reserve"] == product) & (rows["kind"] == kind)]
    return Steps(books.checks, {"held": rows}, books.steps.when).read(
        "held", "name", "held_mw", names
    )


def _among(labels: pd.Series, cell: Any) -> pd.Series:
    return labels.isin([x.strip() for x in str(cell).split(";")]) | pd.isna(cell)


def check(books: Books) -> None:
    case, frequency = books.case, books.rules.frequency_response
    if not (case.has("reserves") or frequency):
        return
    units, stores, products = case["generators"], case["storage"], case["reserves"]
    penalty = products["penalty"].reindex([*products.index, *[FREQUENCY] * bool(frequency)])
    short = books.steps.read("reserves", "reserve", "shortfall_mw", penalty.index)
    if frequency:
        response = {"direction": "up", "duration_h": 1.0, "spinning": True}
        products = pd.concat([products, pd.DataFrame(response, [PRIMARY, FAST])])
    of_units = {name: held_by(books, name, "generator", units.index) for name in products.index}
    of_stores = {name: held_by(books, name, "storage", stores.index) for name in products.index}
    for product in case["reserves"].itertuples():
        name = product.Index
        _check_requirement(books, product, of_units[name], of_stores[name], short[name])
    for direction, alike in products.groupby("direction"):
        _check_generators(books, direction == "up", alike, of_units)
        _check_stores(books, direction == "up", alike, of_stores)
    if frequency:
        _check_frequency(books, frequency, of_units[PRIMARY], of_stores[FAST], short[FREQUENCY])
    books.count("reserve_shortfall_mwh", short)
    books.count("penalty_cost", short * penalty.fillna(books.rules.reserve_penalty))


def _check_requirement(
    books: Books, product: Any, of_units: Any, of_stores: Any, short: pd.Series
) -> None:
    case, units, demand = books.case, books.case["generators"], books.given.demand
    variable = units["profile"].notna() & ~units["reservoir"]
    here = {t: _among(case.zone_of(t), product.zone) for t in ("generators", "storage")}
    may = {t: at & _among(case[t]["technology"], product.technologies) for t, at in here.items()}
    may["generators"] &= ~units["steady"] & ~(variable & pd.isna(product.technologies))
    held = (of_units * may["generators"]).sum(axis=1) + (of_stores * may["storage"]).sum(axis=1)
    zone = case["buses"]["zone"].groupby(books.place).first()
    needed = product.mw * books.shares_of(pd.Series([product.profile]))[0]
    needed += product.demand_share * (demand * _among(zone, product.zone)).sum(axis=1)
    needed += product.variable_share * (books.output * (variable & here["generators"])).sum(axis=1)
    books.checks.at_most("reserve products", needed, held + short, tolerance=MW)


def _unit_counts(units: pd.DataFrame) -> pd.Series:
    return (units["capacity_mw"] / units["unit_size_mw"]).fillna(1.0).round().clip(lower=1)


def _check_generators(books: Books, up: bool, products: pd.DataFrame, held: dict) -> None:
    checks, units, output, online = (
        books.checks,
        books.case["generators"],
        books.output,
        books.online,
    )
    committed, count, dams = has_units(units), _unit_counts(units), units["reservoir"]
    weather = books.given.shares.reindex(columns=units.index, fill_value=1.0)
    weather.loc[:, dams] = 1.0
    available, running = books.available * weather, (online / count).mul(committed) + ~committed
    least = online * np.minimum(units["min_output_mw"], books.able_mw / count) * committed
    room = available * running - output if up else output - least
    starts = units["fast_start"] & committed & up
    spinning = every = energy = 0 * output
    for product in products.itertuples():
        mw, idles = held[product.Index], starts & (not product.spinning)
        spinning, every, energy = (
            spinning + mw * ~idles,
            every + mw,
            energy + mw * product.duration_h,
        )
        ramped = units.index[committed & np.isfinite(units["ramp_mw_per_h"] * product.within_min)]
        reach = (online * ~idles + count * idles) * units["ramp_mw_per_h"] * product.within_min / 60
        checks.at_most("reserve within ramps", mw[ramped], reach[ramped], tolerance=MW)
    checks.at_most("reserve within headroom", spinning, room, tolerance=10 * MW)
    idle = available * (1 - running) * starts
    checks.at_most("reserve within headroom", every, room + idle, tolerance=10 * MW)
    if up:
        water = books.steps.read("reservoirs", "generator", "water_mwh", units.index[dams])
        checks.at_most("energy behind reserve", energy[water.columns], water, tolerance=MW)


def _check_stores(books: Books, up: bool, products: pd.DataFrame, held: dict) -> None:
    stores = books.case["storage"]
    charge, discharge, stored = (
        books.steps.read("storage", "storage", c, stores.index)
        for c in ("charge_mw", "discharge_mw", "stored_mwh")
    )
    size, shares = stores["capacity_mw"], books.shares_of(stores["capacity_profile"])
    room, energy = shares * size - discharge + charge, stored * stores["discharge_efficiency"]
    if not up:
        room = shares * stores["charge_capacity_mw"].fillna(size) + discharge - charge
        energy = (size * stores["hours"] - stored) / stores["charge_efficiency"]
    mw, mwh = (
        sum(held[name] * x for name, x in each.items())
        for each in (0 * products["duration_h"] + 1, products["duration_h"])
    )
    books.checks.at_most("reserve within headroom", mw, room, tolerance=10 * MW)
    books.checks.at_most("energy behind reserve", mwh, energy, tolerance=10 * MW)


def _check_frequency(
    books: Books, rules: FrequencyResponse, primary: Any, fast: Any, short: pd.Series
) -> None:
    """The exact nadir, not its chords."""
    units, loss = books.case["generators"], rules.contingency_mw - rules.demand_response_mw
    committed = has_units(units)
    deficit = (loss - (fast * books.case["storage"]["fast_response"]).sum(axis=1) - short).clip(
        lower=0
    )
    giving = committed & ~units["steady"] & (units["governor_ramp_mw_per_s"] > 0)
    giving &= rules.provider is None or units["technology"] == rules.provider
    books.checks.at_most("primary reserve", deficit, (primary * giving).sum(axis=1), tolerance=MW)
    ramp = books.online @ (units["governor_ramp_mw_per_s"] * giving)
    spinning = (
        books.online * (units["capacity_mw"] / _unit_counts(units) * committed)
        + books.output * ~committed
    )
    energy = spinning @ units["inertia_s"] - rules.lost_inertia_s * rules.contingency_mw * (
        1 - short / loss
    )
    dip = rules.nominal_hz * deficit**2 / (4 * ramp * energy.clip(lower=0))
    nadir = rules.nominal_hz - rules.dead_band_hz - dip.where(deficit > 1e-3, 0.0)
    books.checks.at_most("frequency nadir", rules.minimum_hz, nadir, tolerance=1e-6)
