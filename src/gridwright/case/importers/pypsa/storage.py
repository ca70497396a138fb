"""PyPSA's storage units and stores, as storage and reservoirs."""

import numpy as np
import pandas as pd

from gridwright.case.importers.pypsa.network import Network
from gridwright.case.importers.pypsa.sizes import sizes
from gridwright.common.words import energy, listed

UNITS = "storage_units"


def storage_units(net: Network) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The units, and the hourly inflow in MW of those that have any."""

    def get(column: str, default: float) -> pd.Series:
        return net.number(UNITS, column, default)

    idle = (get("p_max_pu", 1) <= 0) | (get("efficiency_dispatch", 1) <= 0)
    net.leave_out(UNITS, idle, "which can give no power")
    _name_initial_level(net, UNITS, "cyclic_state_of_charge", "state_of_charge_initial")
    out, kept = get("p_max_pu", 1), get("efficiency_store", 1)
    drawn = (-get("p_min_pu", -1)).clip(lower=0).where(kept > 0, 0.0)
    peak, profile = _hourly_limits(net)
    out, drawn = out * peak, drawn * peak
    table = sizes(net, UNITS, out)
    grows = table["status"] == "expandable"
    net.lose(
        UNITS, grows & (drawn != out), "p_min_pu of extendable units; they charge at full size"
    )
    if (net.number("generators", "marginal_cost", 0) < 0).any():
        lossy = (drawn > 0) & (kept * get("efficiency_dispatch", 1) < 1)
        what = "charging and discharging at once, to burn energy that has a negative marginal_cost"
        net.lose(UNITS, lossy, what)
    inflow = net.snapshots.hourly(net.for_all(UNITS, "inflow", 0))
    lost = (inflow != 0).any() & (grows | (table["capacity_mw"] == 0) | (inflow < 0).any())
    what = (
        f"{energy(inflow.loc[:, lost].sum().sum())} of inflow that is negative or to no fixed size"
    )
    net.lose(UNITS, lost, what)
    # With no limit on its energy, a unit that pumps gets room for all that the series could bring.
    hours, river = get("max_hours", 1), (inflow.max() / get("p_nom", 0)).where(~lost).fillna(0.0)
    hours = hours.mask(np.isinf(hours) & (drawn > 0), len(inflow) * (drawn + river))
    if len(ample := hours.index[hours != get("max_hours", 1)]):
        net.assumed.append(
            f"{listed(ample)}, with no limit on max_hours, can store all that could come in."
        )
    table = table.assign(
        bus=net.text(UNITS, "bus"),
        technology=net.text(UNITS, "carrier", "storage"),
        hours=hours / out,
        capacity_profile=profile,
        charge_capacity_mw=(drawn * get("p_nom", 0)).where(~grows & (drawn != out)),
        charge_efficiency=kept.where(kept > 0, 1.0),
        discharge_efficiency=get("efficiency_dispatch", 1),
        standing_loss=_standing_loss(net, UNITS),
        marginal_cost=get("marginal_cost", 0),
    )
    inflow = inflow.loc[:, (inflow != 0).any() & ~lost]
    empty = (table["hours"] <= 0) & ~table.index.isin(inflow.columns)
    net.lose(UNITS, empty, "all of these, which can hold no energy")
    return table[~empty], inflow


def _hourly_limits(net: Network) -> tuple[pd.Series, pd.Series]:
    """By unit: its highest limit over its mean one, and its `capacity_profile`. That holds both
    ways, so the limits on charging and discharging must move together."""
    most, least = net.for_all(UNITS, "p_max_pu", 1), net.for_all(UNITS, "p_min_pu", -1)
    shape, back = most / net.number(UNITS, "p_max_pu", 1), least / net.number(UNITS, "p_min_pu", -1)
    apart = ((shape - back).abs() > 1e-9).any() | (shape < 0).any()
    is_dam = (least == 0).all() & (net.number(UNITS, "max_hours", 1) > 0)
    apart |= net.for_all(UNITS, "inflow", 0).any() & ~is_dam
    for column in ("p_max_pu", "p_min_pu"):
        net.name_means(UNITS, column, apart, "that one capacity_profile cannot state")
    peak, profile = net.rating(shape.loc[:, ~apart & (most.nunique() > 1)], "p_max_pu")
    return peak.reindex(apart.index, fill_value=1.0), profile


def stores(net: Network) -> tuple[pd.DataFrame, pd.Series]:
    """The stores, and their `_leaks` by bus. Links that only fill and empty one become part of
    it, and leave the network.

    Any other store has no limit on its power. With one hour's energy, no hour could pass it.
    """
    room = net.number("stores", "e_max_pu", 1) - net.number("stores", "e_min_pu", 0)
    _name_initial_level(net, "stores", "e_cyclic", "e_initial")
    bus, carrier = net.text("stores", "bus"), net.text("stores", "carrier")
    table = sizes(net, "stores", room.clip(lower=0)).assign(
        bus=bus,
        technology=carrier.where(carrier != "", bus.map(net.text("buses", "carrier", "storage"))),
        hours=1.0,
        standing_loss=_standing_loss(net, "stores"),
    )
    leaks = _leaks(net, table)
    pairs, by_bus = _fillers_and_emptiers(net, table.drop(leaks.index)), leaks.groupby(bus).sum()
    if not len(pairs):
        return table, by_bus
    joined = _with_links(net, table.loc[pairs.index], pairs)
    links, buses = (net.table(name).index.to_series() for name in ("links", "buses"))
    net.keep("links", ~links.isin(pairs.loc[joined.index].to_numpy().ravel()))
    net.keep("buses", ~buses.isin(bus[joined.index]))
    return pd.concat([table.drop(joined.index), joined]), by_bus


def _leaks(net: Network, table: pd.DataFrame) -> pd.Series:
    """MW by store. Only the energy above `e_min_pu` is stored here. What lies below has its
    standing loss too, which is a constant load."""
    share = net.number("stores", "e_min_pu", 0) * table["standing_loss"]
    constant = (table["status"] == "existing") & net.active("stores").all(axis=1)
    what = "the standing_loss of the energy below e_min_pu, where a store's size can change"
    net.lose("stores", (share != 0) & ~constant, what)
    leaks = (share * net.number("stores", "e_nom", 0))[(share != 0) & constant]
    if len(leaks):
        net.assumed.append(
            f"The standing loss of the energy below e_min_pu in {listed(leaks.index)} is demand."
        )
    return leaks


def _standing_loss(net: Network, name: str) -> pd.Series:
    loss = net.number(name, "standing_loss", 0)
    if (net.snapshots.lengths != 1).any():
        net.lose(name, loss != 0, "standing_loss by snapshot; here it is taken hour by hour")
    return loss


def _name_initial_level(net: Network, name: str, cyclic: str, initial: str) -> None:
    overall, by_period = net.flag(name, cyclic), net.flag(name, f"{cyclic}_per_period")
    by_period &= bool(net.snapshots.periods)
    ends_free = ~(overall | by_period)
    held = energy(net.number(name, initial, 0)[ends_free].sum())
    net.lose(
        name,
        ends_free,
        f"the initial state of charge, {held} ({initial}, no {cyclic}); here storage is cyclic",
    )
    what = f"energy that passes between investment periods, without {cyclic}_per_period"
    net.lose(name, overall & ~by_period & (net.active(name).sum(axis=1) > 1), what)


def _fillers_and_emptiers(net: Network, table: pd.DataFrame) -> pd.DataFrame:
    """By store that is alone on its bus, the one plain link in and the one back out."""
    links, start, end = net.table("links"), net.text("links", "bus0"), net.text("links", "bus1")
    ports = [
        cells.astype("str")
        for name in net.stored.tables
        for column, cells in net.table(name).items()
        if column.rstrip("0123456789") == "bus"
    ]
    uses = pd.concat(ports).value_counts() if ports else pd.Series()
    plain = (net.number("links", "p_min_pu", 0) == 0) & (net.number("links", "p_max_pu", 1) > 0)
    plain &= net.number("links", "efficiency", 1).between(0, 1, "right")
    # Whatever else a link has would go unnamed once it has left the network.
    for column in links.columns[
        links.columns.astype("str").str.match(
            r"bus[2-9]|ramp|committable|delay|maintainable|marginal_cost_|\w+_(mod|set)"
        )
    ]:
        plain &= net.table("links")[column].fillna("").astype(str).isin(("", "0", "0.0", "False"))
    for (name, column), series in net.stored.series.items():
        if name == "links" and column in ("efficiency", "p_max_pu", "p_min_pu", "marginal_cost"):
            plain &= ~links.index.isin(series.columns)
    pairs = {}
    for store, bus in table["bus"].items():
        fill, empty = links.index[plain & (end == bus)], links.index[plain & (start == bus)]
        if uses[bus] == 3 and len(fill) == len(empty) == 1 and start[fill[0]] == end[empty[0]]:
            pairs[store] = (fill[0], empty[0])
    return pd.DataFrame(list(pairs.values()), list(pairs), ["fill", "empty"])


def _with_links(net: Network, table: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Those of the stores whose three parts are all fixed, or all sized freely from nothing."""
    usable = net.number("links", "p_max_pu", 1)
    links = sizes(net, "links", usable).assign(
        efficiency=net.number("links", "efficiency", 1),
        marginal_cost=net.number("links", "marginal_cost", 0),
        bus=net.text("links", "bus0"),
    )
    fill, empty = (links.loc[pairs[role]].set_axis(pairs.index) for role in ("fill", "empty"))
    parts, arrives = (table, fill, empty), empty["efficiency"]
    sized = [
        (p["status"] == "existing") & p["capacity_mw"].between(0, np.inf, "neither") for p in parts
    ]
    free = [(p["capacity_mw"] == 0) & (p["max_capacity_mw"] == np.inf) for p in parts]
    dates = [p.reindex(columns=["first_year", "last_year"]).fillna(0) for p in parts]
    fixed, new = (pd.concat(each, axis=1).all(axis=1) for each in (sized, free))
    alike = ((dates[0] == dates[1]) & (dates[0] == dates[2])).all(axis=1)
    joined = table.assign(
        bus=fill["bus"],
        capacity_mw=empty["capacity_mw"] * arrives,
        hours=(table["capacity_mw"] / empty["capacity_mw"] / arrives).where(fixed),
        charge_capacity_mw=fill["capacity_mw"].where(fixed),
        charge_efficiency=fill["efficiency"],
        discharge_efficiency=arrives,
        marginal_cost=empty["marginal_cost"] / arrives,
        charge_cost=fill["marginal_cost"],
        annual_cost_per_kw=empty["annual_cost_per_kw"] / arrives,
        annual_cost_per_kwh=table["annual_cost_per_kw"].where(new),
        charge_cost_per_kw=fill["annual_cost_per_kw"].where(new),
    )
    return joined[(fixed | new) & alike]
