"""Demand, its shedding, flexible loads and markets as PyPSA's components."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.export_pypsa.hourly import Series, named
from gridwright.case.export_pypsa.parts import AMPLE_MW, standing
from gridwright.case.importers.pypsa.snapshots import HOURS_IN_YEAR

_DEFAULTS: dict[str, dict[str, Any]] = {
    "generators": {"sign": 1.0, "efficiency": 1.0, "marginal_cost": 0.0, "carrier": "lost load"}
    | {"p_min_pu": 0.0, "p_max_pu": 1.0, "e_sum_min": -np.inf, "e_sum_max": np.inf},
    "links": {"efficiency": 1.0, "p_min_pu": 0.0},
}


class Additions:
    """Components to add to a network's `tables`, one by one. A name that is taken gets a mark."""

    def __init__(self, tables: dict[str, pd.DataFrame]) -> None:
        self._tables, self.series = tables, list[Series]()
        self._rows = defaultdict[str, dict[str, dict[str, Any]]](dict)

    def add(self, table: str, name: str, **attributes: Any) -> str:
        while name in self._rows[table] or name in self._tables.get(table, pd.DataFrame()).index:
            name += "'"
        for key in [key for key, value in attributes.items() if isinstance(value, pd.Series)]:
            self.series.append(((table, key), attributes.pop(key).to_frame(name)))
        self._rows[table][name] = attributes
        return name

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = dict(self._tables)
        for name, rows in self._rows.items():
            both = pd.concat([tables.get(name), pd.DataFrame(list(rows.values()), list(rows))])
            tables[name] = both.assign(
                **{c: both[c].fillna(x) for c, x in _DEFAULTS.get(name, {}).items() if c in both}
            )
        return tables


def add_demand(
    net: Additions, demand: pd.DataFrame, cost: float, cheaper: tuple[tuple[float, float], ...]
) -> None:
    """`cheaper` has the share of demand and the cost of the steps of lost load below `cost`."""
    for bus, mw in demand.items():
        net.add("loads", str(bus), bus=bus, p_set=mw)
        peak = max(mw.max(), 0.0)
        net.add("generators", f"{bus} lost load", bus=bus, p_nom=peak, marginal_cost=cost)
        for step, (share, price) in enumerate(cheaper if peak else (), 1):
            shed = {"p_nom": share * peak, "p_max_pu": mw.clip(lower=0) / peak}
            net.add("generators", f"{bus} lost load {step}", bus=bus, marginal_cost=price, **shed)


def add_markets(net: Additions, case: Case, place: pd.Series, carbon_tax: float) -> None:
    """One generator buys. Another sells, with an output below 0."""
    for name, market in case["markets"].iterrows():
        bus, price, co2 = place[market["bus"]], case["market_prices"][name], market["co2_t_per_mwh"]
        bought = {"marginal_cost": price + market["fee"] + carbon_tax * co2}
        sold = {"marginal_cost": price - market["fee"], "p_min_pu": -1.0, "p_max_pu": 0.0}
        for way, terms, tonnes in (("import", bought, co2), ("export", sold, 0.0)):
            if mw := min(market[f"{way}_mw"], AMPLE_MW):
                carrier = net.add("carriers", f"{name} {way}", co2_emissions=tonnes)
                net.add("generators", f"{name} {way}", bus=bus, p_nom=mw, carrier=carrier, **terms)


def add_loads(
    net: Additions, case: Case, place: pd.Series, period: np.ndarray, lost_load_cost: float
) -> None:
    """A load that can wait has a bus of its own, behind a link. `period` is that of each hour."""
    loads = standing(case, "loads", sized=False)
    shares = named(case, "availability", loads["capacity_profile"], 1.0)
    for name, load in loads.iterrows():
        bus, size, energy = place[load["bus"]], load["capacity_mw"], load["energy_mwh"]
        value = lost_load_cost if np.isnan(load["value"]) else load["value"]
        forgone = {"p_nom": size, "p_max_pu": shares[name]}
        if np.isnan(energy):
            net.add("loads", name, bus=bus, p_set=size * shares[name])
        else:
            grid, bus = bus, net.add("buses", name, x=0.0, y=0.0)
            net.add("links", name, bus0=grid, bus1=bus, p_nom=size, p_max_pu=shares[name])
            forgone = _add_energy(
                net, bus, energy, load["window_h"], pd.Series(period, shares.index)
            )
        net.add("generators", f"{name} forgone", bus=bus, marginal_cost=value, **forgone)


def _add_energy(
    net: Additions, bus: str, mwh: float, window_h: float, period: pd.Series
) -> dict[str, Any]:
    """A window's energy is due in its last hour, from a store that must then be empty. The part of
    a window that lies in one period wants its share. Gives the limits on going without."""
    if not window_h < HOURS_IN_YEAR:
        year = {"e_sum_min": mwh, "e_sum_max": mwh}
        net.add("generators", bus, bus=bus, sign=-1.0, p_nom=AMPLE_MW, carrier="load", **year)
        return {"p_nom": AMPLE_MW}
    window = pd.Series(np.arange(len(period)) // window_h, period.index)
    ends = (window != window.shift(-1)) | (period != period.shift(-1))
    due = window.groupby([window, period]).transform("size") / window_h * ends
    net.add("loads", bus, bus=bus, p_set=mwh * due)
    net.add("stores", bus, bus=bus, e_nom=mwh, e_cyclic=True, e_max_pu=1.0 - ends)
    return {"p_nom": mwh, "p_max_pu": due}
