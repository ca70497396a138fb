"""Seeded random cases: formulations that must agree, or must be ordered."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from tests.expansion.studies import plan_of
from tests.helpers import YEAR, make_case, run

LOST_LOAD = 300


def random_unit(rng):
    size = float(rng.integers(40, 100))
    least = float(rng.integers(5, 35))
    return {
        "capacity_mw": size,
        "min_output_mw": least,
        "marginal_cost": float(rng.integers(10, 90)),
        "no_load_cost": float(rng.integers(0, 300)),
        "startup_cost": float(rng.integers(0, 900)),
        "min_up_h": int(rng.integers(1, 5)),
        "min_down_h": int(rng.integers(1, 4)),
        "ramp_mw_per_h": float(rng.integers(8, 50)),
        "startup_ramp_mw": least + float(rng.integers(0, 40)),
    }


def allowed_patterns(unit, hours):
    for on in product((0, 1), repeat=hours):
        switches = [t for t in range(hours) if on[t] != on[t - 1]]
        hold = {t: unit["min_up_h" if on[t] else "min_down_h"] for t in switches}
        if all(on[(t + i) % hours] == on[t] for t, length in hold.items() for i in range(length)):
            yield on


def cost_of_patterns(units, patterns, demand):
    """The paper's (3b), (3c), (5h) and (5i) as a plain LP, for given commitments."""
    hours, rows, limits, bounds, fixed = len(demand), [], [], [], 0.0
    size = (len(units) + 1) * hours
    for g, (unit, on) in enumerate(zip(units, patterns, strict=True)):
        for t in range(hours):
            bounds.append((unit["min_output_mw"] * on[t], unit["capacity_mw"] * on[t]))
            fixed += unit["no_load_cost"] * on[t] + unit["startup_cost"] * (on[t] > on[t - 1])
            rise = np.zeros(size)
            rise[g * hours + t], rise[g * hours + (t - 1) % hours] = 1, -1
            rows += [rise, -rise]
            limits += [
                unit["ramp_mw_per_h" if was else "startup_ramp_mw"] for was in (on[t - 1], on[t])
            ]
    prices = np.repeat([*(unit["marginal_cost"] for unit in units), LOST_LOAD], hours)
    balance = np.tile(np.eye(hours), len(units) + 1)
    found = linprog(prices, rows, limits, balance, demand, bounds + [(0, None)] * hours)
    return fixed + found.fun if found.success else np.inf


@pytest.mark.parametrize("seed", range(8))
def test_binary_equals_enumeration_and_bounds_the_relaxations(seed):
    rng = np.random.default_rng(seed)
    units, demand = (
        [random_unit(rng), random_unit(rng)],
        rng.integers(0, 130, 5 + seed % 2).tolist(),
    )
    per_kw = float(rng.integers(5, 400))
    best = min(
        cost_of_patterns(units, patterns, demand) * YEAR / len(demand)
        + any(patterns[1]) * per_kw * 1000 * units[1]["capacity_mw"]
        for patterns in product(*(list(allowed_patterns(unit, len(demand))) for unit in units))
    )
    case = make_case(
        {"old": units[0], "new": units[1] | {"status": "candidate", "annual_cost_per_kw": per_kw}},
        demand,
    )
    plans = run(
        case,
        "expansion",
        formulations=["dispatch", "convex", "binary"],
        lost_load_cost=LOST_LOAD,
        validation={"mip_gap": 0},
    ).summary["formulations"]
    dispatch, convex, binary = (plan["objective"] for plan in plans.values())
    assert binary == approx(best)
    assert plans["binary"]["validated_cost"] == approx(best)
    assert dispatch <= convex * (1 + 1e-9) <= binary * (1 + 2e-9)
    assert plans["convex"]["validated_cost"] >= best * (1 - 1e-9)


def random_system(seed, storage=()):
    rng = np.random.default_rng(seed)
    units = {f"old {z}": random_unit(rng) | {"bus": z} for z in "ab"}
    twin = random_unit(rng) | {
        "status": "candidate",
        "annual_cost_per_kw": float(rng.integers(30, 200)),
    }
    units |= {
        "new 1": twin | {"bus": "a"},
        "new 2": twin | {"bus": "a"},
        "new 3": twin | {"bus": "b"},
    }
    units["wind"] = {
        "bus": "b",
        "status": "expandable",
        "profile": "w",
        "renewable": True,
        "annual_cost_per_kw": 250,
    }
    line = {"from_bus": "a", "to_bus": "b", "capacity_mw": 30, "efficiency": 0.97}
    lines = [
        line | {"line": "old"},
        line | {"line": "new", "status": "candidate", "annual_cost": 4e5},
    ]
    demand = {zone: rng.integers(20, 110, 8).tolist() for zone in "ab"}
    return make_case(
        units,
        demand,
        availability={"w": rng.random(8).round(2)},
        lines=lines,
        storage=list(storage),
    )


SETTINGS = {
    "stages": [3, 5],
    "discount_rate": 0.05,
    "demand_growth": {"a": 0.1, "b": 0.02},
    "renewable_share": [0.1, 0.35],
    "reserve_margin": 0.1,
    "periods": [{"start": 0, "hours": 4, "weight": 3}, {"start": 4, "hours": 4}],
}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_decomposition_equals_the_single_milp(seed):
    battery = {
        "storage": "s",
        "bus": "a",
        "status": "expandable",
        "hours": 2,
        "annual_cost_per_kw": 90,
    }
    case = random_system(seed, [battery] * (seed % 2))
    settings = SETTINGS | {"reserve_scope": ("system", "zone")[seed % 3 == 0]}
    whole, parts = (
        plan_of(case, gap=gap, method=method, **settings)
        for method, gap in (("milp", 0), ("benders", 1e-4))
    )
    assert parts["method"] == "benders"
    assert (
        parts["lower_bound"] <= whole["objective"] * (1 + 1e-8) <= parts["objective"] * (1 + 2e-8)
    )
    assert parts["gap"] <= 1.01e-4


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_free_battery_never_raises_the_cost(seed):
    battery = {"storage": "s", "bus": "b", "capacity_mw": 20, "hours": 3, "charge_efficiency": 0.8}
    without, with_battery = (
        plan_of(random_system(seed, storage), gap=1e-4, **SETTINGS)["objective"]
        for storage in ([], [battery])
    )
    assert with_battery < without


@pytest.mark.slow
def test_time_limit_returns_a_plan_with_its_gap():
    solver = {"mip_gap": 0, "time_limit_s": 1e-6}
    result = run(
        random_system(0),
        "expansion",
        solver,
        formulations=["convex", "binary"],
        method="benders",
        **SETTINGS,
    )
    convex, binary = result.summary["formulations"].values()
    assert convex["status"] == "time_limit"
    assert 0 < convex["gap"] == approx(1 - convex["lower_bound"] / convex["objective"])
    assert binary["validated_cost"] <= convex["validated_cost"] * (1 + 1e-9)
    assert any("convex plan stopped at its time limit" in w for w in result.summary["warnings"])
