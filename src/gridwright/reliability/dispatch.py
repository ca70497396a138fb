"""Flows between zones and the use of stores, hour by hour, with no knowledge of later hours.

These stay in one file because Numba's cache sees no change in a function of another.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

TINY_MW = 1e-8
_DETOUR = 1 - 1e-9  # of paths that lose the same, the one with fewer steps is taken


class Ties(NamedTuple):
    """One way of each corridor between zones."""

    sender: np.ndarray
    receiver: np.ndarray
    efficiency: np.ndarray


class Stores(NamedTuple):
    """Reservoirs first, then storage."""

    zone: np.ndarray
    power_mw: np.ndarray
    charge_mw: np.ndarray
    size_mwh: np.ndarray
    charge_efficiency: np.ndarray
    discharge_efficiency: np.ndarray
    kept: np.ndarray  # share of the level, from one hour to the next


@njit(cache=True, nogil=True, error_model="numpy")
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
    tie's rating, and each reservoir's turbines. `turns` is each year's order of the zones.
    """
    zones, arcs, count, dams = turns.shape[1], len(ties.sender), len(stores.zone), len(inflow)
    lead_in = available.shape[2] - shortfall.shape[2]
    spare, need, single = np.zeros(zones), np.zeros(zones), np.zeros(zones)
    room, flow = np.zeros(arcs), np.zeros(arcs)
    level, power, rank = np.zeros(count), np.zeros(count), np.zeros(count)
    gain, via = np.zeros(zones), np.zeros(zones, np.int64)
    for y in range(len(available)):
        grid = (ties, room, flow, turns[y], gain, via)
        level.fill(0.0)
        for t in range(available.shape[2]):
            for z in range(zones):
                spare[z] = available[y, z, t]
            hungry = False
            for s in range(count):
                level[s] = min(level[s], stores.size_mwh[s]) * stores.kept[s]
                power[s] = stores.power_mw[s]
                if s < dams:  # water that would spill is as free as any generation
                    level[s] += inflow[s, t]
                    turbines = max(available[y, zones + arcs + s, t], 0.0)
                    spill = min(max(level[s] - stores.size_mwh[s], 0.0), turbines)
                    spare[stores.zone[s]] += spill
                    level[s], power[s] = level[s] - spill, turbines - spill
                else:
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
                    for z in range(zones):
                        shortfall[y, z, t - lead_in] = need[z]
            if hungry:
                _charge(stores, dams, level, power, rank, spare, single, need, grid)


@njit(cache=True, error_model="numpy")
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


@njit(cache=True, error_model="numpy")
def _charge(
    stores: Stores,
    dams: int,
    level: np.ndarray,
    power: np.ndarray,
    rank: np.ndarray,
    spare: np.ndarray,
    offer: np.ndarray,
    wanted: np.ndarray,
    grid: tuple,
) -> None:
    """The emptiest goes first. It takes spare generation, then water that would outlast it."""
    for s in range(len(level)):
        idle = s >= dams and power[s] == stores.power_mw[s]
        rank[s] = -_hours_left(stores, level, s) if idle else -np.inf
    for _ in range(len(level)):
        s = _take_highest(rank)
        if s < 0:
            return
        space = (stores.size_mwh[s] - level[s]) / stores.charge_efficiency[s]
        asked = min(stores.charge_mw[s], space)
        wanted.fill(0.0)
        wanted[stores.zone[s]] = asked
        if asked > TINY_MW and _send(spare, wanted, grid):
            for dam in range(dams):
                if _hours_left(stores, level, dam) > stores.size_mwh[s] / stores.power_mw[s]:
                    _draw(stores, level, power, dam, offer, wanted, grid)
        level[s] += (asked - wanted[stores.zone[s]]) * stores.charge_efficiency[s]


@njit(cache=True, error_model="numpy")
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


@njit(cache=True, error_model="numpy")
def _hours_left(stores: Stores, level: np.ndarray, s: int) -> float:
    return level[s] * stores.discharge_efficiency[s] / stores.power_mw[s]


@njit(cache=True)
def _take_highest(rank: np.ndarray) -> int:
    """The place of the highest rank, which is then struck out; −1 once all are."""
    best, highest = -1, -np.inf
    for place in range(len(rank)):
        if rank[place] > highest:
            best, highest = place, rank[place]
    if best >= 0:
        rank[best] = -np.inf
    return best


@njit(cache=True, error_model="numpy")
def _send(supply: np.ndarray, need: np.ndarray, grid: tuple) -> bool:
    """Meet as much of `need` as the ties allow, and say whether any is left.

    A maximum flow with losses: always along the path that loses least, which may undo a flow.
    """
    ties, room, flow, turns, gain, via = grid
    for z in range(len(need)):
        own = min(supply[z], need[z])
        supply[z], need[z] = supply[z] - own, need[z] - own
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


@njit(cache=True, error_model="numpy", inline="always")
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


@njit(cache=True, error_model="numpy", inline="always")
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
