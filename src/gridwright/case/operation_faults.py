"""Faults in what says how a system is run: hourly limits, reserves, loads and markets."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.terms import items_in
from gridwright.case.reserves import may_give
from gridwright.case.series import hours
from gridwright.common.errors import Fault, suggest
from gridwright.common.settings import HOURS_PER_YEAR

# The tables and columns that name a column of `market_prices`, as a market's name does.
PRICE_COLUMNS = (("generators", "cost_profile"), ("fuels", "price_profile"))


def operation_faults(case: Case) -> Iterator[Fault]:
    yield from _plant_faults(case)
    yield from _price_faults(case)
    for table, faults in (("reserves", _reserves), ("loads", _loads), ("markets", _arbitrage)):
        if case.has(table):
            yield from faults(case)


def _plant_faults(case: Case) -> Iterator[Fault]:
    units, stores, lines = case["generators"], case["storage"], case["lines"]
    profiles = case["availability"]
    for unit in units[units["min_profile"].isin(profiles.columns)].itertuples():
        limits = {"capacity_profile": unit.capacity_profile}
        limits |= {} if unit.reservoir else {"profile": unit.profile}
        limits = {column: name for column, name in limits.items() if name in profiles}
        most = profiles[list(limits.values())].prod(axis=1)
        if (above := profiles[unit.min_profile] > most + 1e-9).any():
            problem = f"'{unit.Index}' must give more than its {' and '.join(limits)} allows"
            remedy = f"Lower '{unit.min_profile}' in those hours, the first being {above.idxmax()}."
            yield case.fault("generators", unit.Index, "min_profile", problem, remedy)
    no_rate = units["fuel"].isna() | ((units["heat_rate"] == 0) & (units["co2_t_per_mwh"] != 0))
    yield from case.faults(
        "generators",
        (units["startup_fuel"] > 0) & no_rate,
        "startup_fuel",
        "has no fuel and heat rate to price a start and count its emissions by",
        "Give them, or put the cost in startup_cost.",
    )
    too_much, problem = units["min_kept_mw"] > units["capacity_mw"], "is to keep more than it has"
    yield from case.faults("generators", too_much, "min_kept_mw", problem, "Lower it.")
    crossed, problem = stores["min_hours"] > stores["max_hours"], "has min_hours above max_hours"
    yield from case.faults("storage", crossed, "min_hours", problem, "Change one of the two.")
    unrated = lines["capacity_profile"].notna() & np.isinf(lines["capacity_mw"])
    problem, remedy = "has no rating to take a share of", "Give capacity_mw."
    yield from case.faults("lines", unrated, "capacity_profile", problem, remedy)


def _price_faults(case: Case) -> Iterator[Fault]:
    known = case["market_prices"].columns
    named = {cells: case[cells[0]][cells[1]].dropna() for cells in PRICE_COLUMNS}
    named["markets", "market"] = case["markets"].index.to_series()
    for (table, column), names in named.items():
        for label, name in names[~names.isin(known)].items():
            problem = f"'{name}' is not a column of the market_prices table"
            remedy = suggest(name, known) if len(known) else "Add market_prices.csv, by time."
            yield case.fault(table, label, column, problem, remedy)


def _reserves(case: Case) -> Iterator[Fault]:
    known = {"zone": case.zones}
    known["technologies"] = [*case["generators"]["technology"], *case["storage"]["technology"]]
    for product in case["reserves"].itertuples():
        faults = [
            (column, f"the case has no '{name}'", suggest(name, sorted(set(names))))
            for column, names in known.items()
            for name in items_in(getattr(product, column))
            if name not in names
        ]
        if not faults and not any(
            may_give(case, t, product).any() for t in ("generators", "storage")
        ):
            problem = f"no plant or storage may give '{product.Index}' where it is to be held"
            faults.append(("technologies", problem, "Name a technology that stands there."))
        if not (product.mw or product.demand_share or product.variable_share):
            remedy = "Give mw, demand_share or variable_share, or remove the row."
            faults.append(("mw", f"'{product.Index}' asks for nothing", remedy))
        yield from (case.fault("reserves", product.Index, *fault) for fault in faults)


def _loads(case: Case) -> Iterator[Fault]:
    loads, time = case["loads"], hours(case)
    hourly = loads["energy_mwh"].isna()
    problem, remedy = "has a window, but no energy to draw in it", "Give it, or remove window_h."
    yield from case.faults(
        "loads", hourly & loads["window_h"].notna(), "energy_mwh", problem, remedy
    )
    idle = hourly & (loads["status"] != "existing")
    problem, remedy = "can be built, but wants no energy", "Give it, or make the load existing."
    yield from case.faults("loads", idle, "energy_mwh", problem, remedy)
    for load in loads[~hourly].itertuples():
        size = load.max_capacity_mw if load.status == "expandable" else load.capacity_mw
        window = HOURS_PER_YEAR if np.isnan(load.window_h) else int(load.window_h)
        share = 1.0
        if load.capacity_profile in case["availability"] and len(case["availability"]) == len(time):
            shares = pd.Series(case["availability"][load.capacity_profile].to_numpy())
            windows = shares.index // window * (window < HOURS_PER_YEAR)
            share = shares.groupby(windows).mean().iloc[: max(len(time) // window, 1)].min()
        if load.energy_mwh > (most := size * share * window if share else 0.0) * (1 + 1e-9):
            problem = f"'{load.Index}' can draw only {most:,.6g} MWh in a window of {window:,} h"
            remedy = "Lower it, or raise the capacity or window_h."
            yield case.fault("loads", load.Index, "energy_mwh", problem, remedy)


def _arbitrage(case: Case) -> Iterator[Fault]:
    """Buying in one market to sell in another must have a limit: its own, or that of the lines."""
    prices, lines = case["market_prices"], case["lines"]
    unrated = np.isinf(lines["capacity_mw"])
    starts, ends = (case.zone_of("lines", end)[unrated] for end in ("from_bus", "to_bus"))
    area = pd.Series(case.zones, case.zones)  # zones that no rating parts have the same one
    for start, end in zip(starts, ends, strict=True):
        if start in area and end in area:
            area = area.replace(area[end], area[start])
    markets = case["markets"].assign(area=case.zone_of("markets").map(area))
    for source, sink in permutations(markets[markets.index.isin(prices.columns)].itertuples(), 2):
        if source.area == sink.area and np.isinf(source.import_mw) and np.isinf(sink.export_mw):
            pays = prices[sink.Index] - sink.fee > prices[source.Index] + source.fee
            if pays.any():
                problem = (
                    f"'{sink.Index}' pays more than '{source.Index}' asks, first at "
                    f"{pays.idxmax()}, and neither has a limit"
                )
                remedy = f"Give it, or the import_mw of '{source.Index}'."
                yield case.fault("markets", sink.Index, "export_mw", problem, remedy)
