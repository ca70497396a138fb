"""Flows between zones and the use of stores, hour by hour, with no knowledge of later hours.

These stay in one file because Numba's cache sees no change in a function of another.
"""

from typing import NamedTuple

import numpy as np

from gridwright.reliability.jit import jit

TINY_MW = 1e-8
IN_REACH_MW = 1e-30  # the shortfall of a zone that has none, but could send one more MW to one
_DETOUR = 1 - 1e-9  # of paths that lose the same, the one with fewer steps is taken


class Ties(NamedTuple):
    """The tie lines: one way of each corridor between zones."""

    sender: np.ndarray
    receiver: np.ndarray
    efficiency: np.ndarray


class Stores(NamedTuple):
    """Reservoirs and plant with a yearly limit on its energy first, then storage."""

    zone: np.ndarray
    power_mw: np.ndarray
    charge_mw: np.ndarray
    size_mwh: np.ndarray
    charge_efficiency: np.ndarray
    discharge_efficiency: np.ndarray
    kept: np.ndarray  # share of the level, from one hour to the next
    most_mean_mw: np.ndarray = np.empty(0)  # over a year, of all but storage; infinity for no limit


@jit(nogil=True, error_model="numpy")
def operate(
    available: np.ndarray,
    inflow: np.ndarray,
    ties: Ties,
    stores: Stores,
    turns: np.ndarray,
    shortfall: np.ndarray,
) -> None:
    """Fill in `shortfall`, MW by year, zone and hour, for the last hours of `available`.

    `available` is MW by year, row and hour. Its rows are each zone's generation less demand, each
    tie's rating, each reservoir's turbines, and if any is ever less than whole, each store's power.
    `turns` is each year's order of the zones.
    """
    zones, arcs, count, dams = turns.shape[1], len(ties.sender), len(stores.zone), len(inflow)
    hours = shortfall.shape[2]
    lead_in = available.shape[2] - hours
    left, barred, usable = np.zeros(dams), np.zeros(dams), np.zeros(dams)
    spare, need, single = np.zeros(zones), np.zeros(zones), np.zeros(zones)
    room, flow = np.zeros(arcs), np.zeros(arcs)
    level, power, rank = np.zeros(count), np.zeros(count), np.zeros(count)
    whole, stores_vary = np.ones(count), available.shape[1] > zones + arcs + dams
    gain, via = np.zeros(zones), np.zeros(zones, np.int64)
    for y in range(len(available)):
        grid = (ties, room, flow, turns[y], gain, via)
        for energy in (level, barred, usable):
            energy.fill(0.0)
        for t in range(available.shape[2]):
            for z in range(zones):
                spare[z] = available[y, z, t]
            hungry = False
            for s in range(count):
                limited = s < dams and stores.most_mean_mw[s] < np.inf
                if limited:
                    left[s] -= usable[s] - level[s]
                    level[s] += barred[s]
                    if t == 0 or (t - lead_in) % hours == 0:
                        left[s] = stores.most_mean_mw[s] * hours
                level[s] = min(level[s], stores.size_mwh[s]) * stores.kept[s]
                power[s] = stores.power_mw[s]
                if s < dams:  # water that would spill is as free as any generation
                    level[s] += inflow[s, t]
                    turbines = max(available[y, zones + arcs + s, t], 0.0)
                    spill = min(max(level[s] - stores.size_mwh[s], 0.0), turbines)
                    if limited:  # nothing is free, and what passes the year's limit is set aside
                        spill, usable[s] = 0.0, min(level[s], max(left[s], 0.0))
                        level[s], barred[s] = usable[s], level[s] - usable[s]
                    spare[stores.zone[s]] += spill
                    level[s], power[s] = level[s] - spill, turbines - spill
                else:
                    if stores_vary:
                        whole[s] = max(available[y, zones + arcs + s, t], 0.0) / power[s]
                        power[s] *= whole[s]
                    hungry |= level[s] < stores.size_mwh[s] - TINY_MW
            short = False
            for z in range(zones):
                need[z], spare[z] = max(-spare[z], 0.0), max(spare[z], 0.0)
                short |= need[z] > TINY_MW
            if not (short or hungry):
                continue
            for a in range(arcs):
                room[a], flow[a] = available[y, zones + a, t], 0.0
            if short and _send(spare, need, grid):
                _discharge(stores, level, power, rank, single, need, grid)
                if t >= lead_in:
                    _record(need, grid, shortfall[y, :, t - lead_in])
            if hungry:
                _charge(stores, dams, level, power, whole, rank, spare, single, need, grid)


@jit(error_model="numpy")
def _record(need: np.ndarray, grid: tuple, shortfall: np.ndarray) -> None:
    """Also marks the zones on the short side of the tie lines that are full."""
    ties, room, flow = grid[0], grid[1], grid[2]
    changed = False
    for z in range(len(need)):
        if need[z] > TINY_MW:
            shortfall[z], changed = need[z], True
    while changed:
        changed = False
        for a in range(len(room)):
            start, end = ties.sender[a], ties.receiver[a]
            for source, sink, mw in ((start, end, room[a]), (end, start, flow[a])):
                if mw > TINY_MW and shortfall[sink] > 0 and shortfall[source] == 0:
                    shortfall[source], changed = IN_REACH_MW, True


@jit(error_model="numpy")
def _discharge(
    stores: Stores,
    level: np.ndarray,
    power: np.ndarray,
    rank: np.ndarray,
    offer: np.ndarray,
    need: np.ndarray,
    grid: tuple,
) -> None:
    """The store that would last longest goes first, which keeps the most power for later."""
    for s in range(len(level)):
        rank[s] = _hours_left(stores, level, s) if level[s] > TINY_MW else -np.inf
    for _ in range(len(level)):
        s = _take_highest(rank)
        if s < 0 or not _draw(stores, level, power, s, offer, need, grid):
            return


@jit(error_model="numpy")
def _charge(
    stores: Stores,
    dams: int,
    level: np.ndarray,
    power: np.ndarray,
    whole: np.ndarray,
    rank: np.ndarray,
    spare: np.ndarray,
    offer: np.ndarray,
    wanted: np.ndarray,
    grid: tuple,
) -> None:
    """The emptiest goes first. It takes spare generation, then water that would outlast it.
    `whole` is the share of each store that is available."""
    for s in range(len(level)):
        idle = s >= dams and power[s] == stores.power_mw[s] * whole[s]
        rank[s] = -_hours_left(stores, level, s) if idle else -np.inf
    for _ in range(len(level)):
        s = _take_highest(rank)
        if s < 0:
            return
        space = (stores.size_mwh[s] - level[s]) / stores.charge_efficiency[s]
        asked = min(stores.charge_mw[s] * whole[s], space)
        wanted.fill(0.0)
        wanted[stores.zone[s]] = asked
        if asked > TINY_MW and _send(spare, wanted, grid):
            for dam in range(dams):
                if _hours_left(stores, level, dam) > stores.size_mwh[s] / stores.power_mw[s]:
                    _draw(stores, level, power, dam, offer, wanted, grid)
        level[s] += (asked - wanted[stores.zone[s]]) * stores.charge_efficiency[s]


@jit(error_model="numpy")
def _draw(
    stores: Stores,
    level: np.ndarray,
    power: np.ndarray,
    s: int,
    offer: np.ndarray,
    need: np.ndarray,
    grid: tuple,
) -> bool:
    """Meet what one store can of `need`, and say whether any is left."""
    most = min(power[s], level[s] * stores.discharge_efficiency[s])
    offer.fill(0.0)
    offer[stores.zone[s]] = most
    unmet = _send(offer, need, grid)
    given = most - offer[stores.zone[s]]
    level[s] -= given / stores.discharge_efficiency[s]
    power[s] -= given
    return unmet


@jit(error_model="numpy")
def _hours_left(stores: Stores, level: np.ndarray, s: int) -> float:
    return level[s] * stores.discharge_efficiency[s] / stores.power_mw[s]


@jit()
def _take_highest(rank: np.ndarray) -> int:
    """The place of the highest rank, which is then struck out; −1 once all are."""
    best, highest = -1, -np.inf
    for place in range(len(rank)):
        if rank[place] > highest:
            best, highest = place, rank[place]
    if best >= 0:
        rank[best] = -np.inf
    return best


@jit(error_model="numpy")
def _send(supply: np.ndarray, need: np.ndarray, grid: tuple) -> bool:
    """Meet as much of `need` as the tie lines allow, and say whether any is left.

    A maximum flow with losses: always along the path that loses least, which may undo a flow.
    """
    ties, room, flow, turns, gain, via = grid
    for z in range(len(need)):
        local = min(supply[z], need[z])
        supply[z], need[z] = supply[z] - local, need[z] - local
    while True:
        unmet = False
        for z in range(len(need)):
            unmet |= need[z] > TINY_MW
        if not unmet:
            return False
        _find_paths(supply, ties, room, flow, gain, via)
        best = 0.0
        for z in range(len(need)):
            if need[z] > TINY_MW:
                best = max(best, gain[z])
        if best == 0:
            return True
        for z in turns:
            if need[z] > TINY_MW and gain[z] >= best * (1 - 1e-6):
                need[z] -= _push(z, need[z], supply, ties, room, flow, via)


@jit(error_model="numpy", inline="always")
def _find_paths(
    supply: np.ndarray,
    ties: Ties,
    room: np.ndarray,
    flow: np.ndarray,
    gain: np.ndarray,
    via: np.ndarray,
) -> None:
    """Bellman–Ford. `gain` is the most of a spare MW that reaches each zone, and `via` the last
    step there: a + 1 along tie a, −a − 1 against its flow, and 0 at the source."""
    for z in range(len(gain)):
        gain[z], via[z] = 1.0 if supply[z] > TINY_MW else 0.0, 0
    for _ in range(len(gain)):
        changed = False
        for a in range(len(room)):
            start, end, share = ties.sender[a], ties.receiver[a], ties.efficiency[a]
            if room[a] > TINY_MW and gain[start] * share * _DETOUR > gain[end]:
                gain[end], via[end], changed = gain[start] * share * _DETOUR, a + 1, True
            if flow[a] > TINY_MW and gain[end] / share * _DETOUR > gain[start]:
                gain[start], via[start], changed = gain[end] / share * _DETOUR, -a - 1, True
        if not changed:
            break


@jit(error_model="numpy", inline="always")
def _push(
    zone: int,
    delivered: float,
    supply: np.ndarray,
    ties: Ties,
    room: np.ndarray,
    flow: np.ndarray,
    via: np.ndarray,
) -> float:
    """Deliver as much as the path to `zone` allows: one walk back to measure, and one to send."""
    for sending in (False, True):
        z, per_mw = zone, 1.0  # what passes z for each MW delivered
        while via[z] != 0:
            a = abs(via[z]) - 1
            if via[z] > 0:
                per_mw /= ties.efficiency[a]
                z, limit, change = ties.sender[a], room[a], per_mw
            else:
                z, limit, change = ties.receiver[a], flow[a], -per_mw
                per_mw *= ties.efficiency[a]
            if sending:
                flow[a] += change * delivered
                room[a] -= change * delivered
            else:
                delivered = min(delivered, max(limit, 0.0) / abs(change))
        if sending:
            supply[z] -= per_mw * delivered
        else:
            delivered = min(delivered, max(supply[z], 0.0) / per_mw)
    return delivered
