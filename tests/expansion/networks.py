"""Small networks, and their best plans by trying every one with an LP that shares no code."""

from itertools import product

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

from tests.helpers import YEAR, make_case

LOST_LOAD = 300
# Garver (1970): each corridor's rating and reactance. A circuit costs 100,000 times the latter.
GARVER = {
    "12": (100, 0.40), "13": (100, 0.38), "14": (80, 0.60), "15": (100, 0.20), "16": (70, 0.68),
    "23": (100, 0.20), "24": (100, 0.40), "25": (100, 0.31), "26": (100, 0.30), "34": (82, 0.59),
    "35": (100, 0.20), "36": (100, 0.48), "45": (75, 0.63), "46": (100, 0.30), "56": (78, 0.61),
}  # fmt: skip


def line(ends, mw, reactance, cost=None, name=None, **more):
    row = {"line": name or ends, "from_bus": ends[0], "to_bus": ends[1], "capacity_mw": mw}
    row |= {} if cost is None else {"status": "candidate", "annual_cost": cost}
    return row | {"reactance_pu": reactance} | more


def garver(outputs):
    lines = [line(ends, *GARVER[ends]) for ends in ("12", "14", "15", "23", "24", "35")]
    lines += [
        line(ends, mw, x, round(1e5 * x), f"{ends} new {n}")
        for ends, (mw, x) in GARVER.items()
        for n in range(1, 5)
    ]
    units = {f"g{b}": {"bus": b, "capacity_mw": mw} for b, mw in zip("136", outputs, strict=True)}
    demand = dict(zip("123456", ([80], [240], [40], [160], [240], [0]), strict=True))
    return make_case(units, demand, lines=lines)


def random_network(seed, candidates=4):
    """Five buses, of which the last may be reached by candidates alone. Two are twins."""
    rng, buses = np.random.default_rng(seed), "abcde"

    def any_line(ends, name, cost=None):
        mw, x = int(rng.integers(20, 90)), round(rng.uniform(0.05, 0.5), 2)
        back = {"reverse_capacity_mw": mw // 2} if rng.random() < 0.2 else {}
        shift = {"phase_shift_deg": 0.5} if rng.random() < 0.2 else {}
        return line(ends, mw, -0.02 if name == "ac" else x, cost, name, **back, **shift)

    standing = ["ab", "bc", "cd", "da", "ac", "de", "eb"][: rng.integers(3, 8)]
    lines = [any_line(ends, ends) for ends in standing]
    for n in range(candidates - 1):
        ends = "".join(rng.choice(list(buses), 2, replace=False)) if n else "ea"
        lines.append(any_line(ends, f"new {n}", int(rng.integers(1, 60)) * 1e5))
    lines += [lines[-1] | {"line": "twin"}] * (candidates > 0)
    units = {
        bus: {"bus": bus, "capacity_mw": int(rng.integers(60, 200)), "marginal_cost": cost}
        for bus, cost in zip("ace", rng.permutation([10, 40, 90]).tolist(), strict=True)
    }
    return units, {bus: rng.integers(5, 60, 2).tolist() for bus in buses}, lines


def best_by_enumeration(units, demand, lines, factor):
    """A year's cost. `factor` is the overload after an outage, or None for no outages."""
    new = [own for own in lines if "annual_cost" in own]
    parts = _islands(demand, lines)
    counted = [own for own in lines if _islands(demand, [x for x in lines if x != own]) == parts]
    costs = []
    for choice in product((False, True), repeat=len(new)):
        built = [own for own, chosen in zip(new, choice, strict=True) if chosen]
        standing = [own for own in lines if own not in new or own in built]
        states = [(standing, 1.0)]
        states += [([x for x in standing if x != o], factor) for o in counted if factor]
        hours = [dict(zip(demand, mw, strict=True)) for mw in zip(*demand.values(), strict=True)]
        running = np.mean([_dispatch(units, load, states) for load in hours])
        costs.append(YEAR * running + sum(own["annual_cost"] for own in built))
    return min(costs)


def _incidence(buses, lines):
    rows = [[(b == own["from_bus"]) - (b == own["to_bus"]) for b in buses] for own in lines]
    return np.reshape(rows, (len(lines), len(buses)))


def _islands(buses, lines):
    joined = _incidence(buses, lines)
    return connected_components(joined.T @ joined != 0)[0]


def _dispatch(units, load, states):
    """The columns are outputs, shed load, and the angles of each state."""
    at = np.array([[unit["bus"] == bus for unit in units.values()] for bus in load], dtype=float)
    taken, flows, needed, most, least = [], [], [], [], []
    for lines, factor in states:
        joined = _incidence(load, lines)
        flows.append(joined / np.reshape([own["reactance_pu"] for own in lines], (-1, 1)))
        taken.append(joined.T @ flows[-1])
        pushed = [100 * np.radians(x.get("phase_shift_deg", 0)) / x["reactance_pu"] for x in lines]
        needed += list(list(load.values()) - joined.T @ pushed)
        for own, mw in zip(lines, pushed, strict=True):
            most.append(factor * own["capacity_mw"] + mw)
            least.append(factor * own.get("reverse_capacity_mw", own["capacity_mw"]) - mw)
    supply, flow = np.tile(np.c_[at, np.eye(len(load))], (len(states), 1)), block_diag(*flows)
    flow = np.c_[np.zeros((len(flow), supply.shape[1])), flow]
    angles = len(load) * len(states)
    return linprog(
        [unit["marginal_cost"] for unit in units.values()] + [LOST_LOAD] * len(load) + [0] * angles,
        np.r_[flow, -flow],
        most + least,
        np.c_[supply, -block_diag(*taken)],
        needed,
        [(0, mw) for mw in [*(unit["capacity_mw"] for unit in units.values()), *load.values()]]
        + [(None, None)] * angles,
    ).fun
