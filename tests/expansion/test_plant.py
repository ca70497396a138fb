"""Dams, stores, clusters and links, and plans that fractions or losses would get wrong."""

import numpy as np
import pytest

from tests.expansion.studies import (
    M,
    by_each_method,
    candidate,
    convex,
    cost,
    expandable,
    line,
    near,
    planned,
    plant,
    store,
    study,
)
from tests.helpers import YEAR, make_case

FLAT = [100, 100]


def dam(mw, price=0, **columns):
    return plant(mw, price, profile="inflow", reservoir=True, **columns)


@by_each_method
def test_dam_saves_the_nights_inflow_as_far_as_it_has_room(method):
    units = {"dam": dam(100, reservoir_mwh=25), "gas": plant(100, 50)}
    case = make_case(units, [20, 90], availability={"inflow": [0.5, 0.5]})
    assert cost(case, method=method) == near(15 * 50 * YEAR / 2)


def test_dam_loses_some_of_what_it_keeps():
    units = {"dam": dam(100, reservoir_loss=0.25), "gas": plant(100, 50)}
    case = make_case(units, [0, 100], availability={"inflow": [1, 0]})
    assert cost(case) == near((100 - 100 / 1.25) * 50 * YEAR / 2)


@by_each_method
def test_idle_dam_with_water_is_reserve(method):
    case = make_case({"dam": dam(1000, 1)}, FLAT, availability={"inflow": [0.9, 0.9]})
    assert cost(case, reserve_margin=0.15, method=method) == near(876_000)


def test_dam_without_water_is_no_reserve():
    case = make_case({"dam": dam(1000, reservoir_mwh=5)}, FLAT, availability={"inflow": [0.1, 0.1]})
    assert convex(study(case, reserve_margin=0.15))["reserve_shortfall_mwh"] == near(10 * YEAR)


@by_each_method
@pytest.mark.parametrize(
    ("columns", "expected"),
    [({}, 3 + 2 + 1), ({"charge_cost_per_kw": 2}, 3 + 1 + 0.4 + 1), ({"hours": 4}, 3 + 2 + 4)],
)
def test_stores_energy_and_charger_are_sized_on_their_own(columns, expected, method):
    """300 MW of solar; 200 MW to charge, 100 MW to discharge and 200 MWh."""
    units = {"gas": plant(100, 200), "solar": expandable(0, 10, profile="sun")}
    new = store(status="expandable", annual_cost_per_kw=10, annual_cost_per_kwh=5, **columns)
    case = make_case(units, [100] * 3, availability={"sun": [1, 0, 0]}, storage=[new])
    assert cost(case, method=method) == near(expected * M)


def test_standing_loss_is_taken_every_hour():
    case = make_case(
        {"sun": plant(500, 0, profile="sun"), "gas": plant(100, 50)},
        [0, 0, 100],
        availability={"sun": [1, 0, 0]},
        storage=[store(capacity_mw=100, hours=1, standing_loss=0.1)],
    )
    assert cost(case) == near((100 - 81) * 50 * YEAR / 3)


@pytest.mark.parametrize(
    ("columns", "to_b", "to_a"),
    [
        ({"reverse_capacity_mw": 10}, 60, 10),
        ({"reverse_capacity_mw": 0}, 60, 0),
        ({"reverse_capacity_mw": 10, "status": "candidate", "annual_cost": 0}, 60, 10),
        ({"reverse_capacity_mw": 0, "status": "expandable", "annual_cost_per_kw": 0}, 100, 0),
    ],
)
def test_line_has_a_rating_each_way(columns, to_b, to_a):
    units = {f"oil {z}": plant(100, price, bus=z) for z, price in (("a", 100), ("b", 70))}
    units |= {f"wind {z}": plant(200, 0, bus=z, profile=z) for z in "ab"}
    case = make_case(
        units,
        {"a": FLAT, "b": FLAT},
        availability={"a": [1, 0], "b": [0, 1]},
        lines=[line(capacity_mw=60, **columns)],
    )
    assert cost(case) == near(((100 - to_b) * 70 + (100 - to_a) * 100) * YEAR / 2)


@by_each_method
def test_plant_is_built_in_whole_units_with_their_minimum(method):
    units = {"oil": plant(200, 200), "gt": expandable(50, 60, unit_size_mw=50, min_output_mw=40)}
    result = study(make_case(units, [30, 120]), method=method)
    assert planned(result, "gt", "new_mw") == [150]
    assert result.summary["best"]["validated_cost"] == near(9 * M + (6000 + 6000) * YEAR / 2)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_cluster_costs_what_its_units_do_one_by_one(seed):
    rng = np.random.default_rng(seed)
    unit = {
        "min_output_mw": int(rng.integers(10, 35)),
        "no_load_cost": int(rng.integers(0, 300)),
        "startup_cost": int(rng.integers(0, 900)),
        "min_up_h": int(rng.integers(1, 4)),
        "min_down_h": int(rng.integers(1, 4)),
    } | ({"ramp_mw_per_h": 10, "startup_ramp_mw": 40} if seed % 2 else {})
    cluster = {"gt": expandable(30, 20, unit_size_mw=50, max_capacity_mw=150, **unit)}
    listed = {f"gt {n}": candidate(50, 30, 20, **unit) for n in range(3)}
    demand = rng.integers(10, 170, 6)
    together, apart = (
        study(make_case(own | {"oil": plant(200, 150)}, demand), formulations=["binary"])
        for own in (cluster, listed)
    )
    assert together.summary["best"]["validated_cost"] == near(
        apart.summary["best"]["validated_cost"]
    )
    assert together["plan"]["new_mw"].sum() >= 100


@pytest.mark.parametrize(
    "tables",
    [
        {"lines": [line(capacity_mw=1000, efficiency=0.9)]},
        {"lines": [line(capacity_mw=1000, efficiency=0.9), line("ba", capacity_mw=1000)]},
        {"lines": [line(ends, capacity_mw=1000, efficiency=0.9) for ends in ("ab", "bc", "ca")]},
        {"storage": [store(capacity_mw=1000, hours=0.001, charge_efficiency=0.8)]},
    ],
    ids=["both ways", "two links", "ring", "store"],
)
def test_unit_that_is_too_big_cannot_burn_its_surplus(tables):
    units = {"nuclear": plant(100, 6, min_output_mw=100), "peaker": plant(100, 100)}
    case = make_case(units, {"a": [50, 50], "b": [0, 0], "c": [0, 0]}, **tables)
    assert convex(study(case))["validated_cost"] == near(43.8 * M)


@by_each_method
def test_plant_that_is_paid_to_run_is_built_only_for_the_load(method):
    units = {"gas": plant(100, 50), "wind": expandable(-10, 150, profile="w")}
    lossy = {"charge_efficiency": 0.9, "discharge_efficiency": 0.9}
    new = store(status="expandable", hours=4, annual_cost_per_kw=100, **lossy)
    case = make_case(units, FLAT, availability={"w": [0.5, 0.5]}, storage=[new])
    assert cost(case, method=method) == near((30 - 8.76) * M)


@by_each_method
def test_tiny_shortage_pays_for_a_large_line(method):
    case = make_case(
        {"far": plant(1000, 50), "near": plant(100, 50, bus="b")},
        {"a": [0, 0], "b": [100.08, 100.08]},
        lines=[line(capacity_mw=10_000, status="candidate", annual_cost=M)],
    )
    assert cost(case, method=method) == near(M + 100.08 * 50 * YEAR)


@pytest.mark.parametrize("small", [True, False], ids=["integer unit commitment", "swaps"])
def test_plan_with_a_unit_too_big_to_run_is_repaired(small):
    """Idle plant makes the problem too large to be planned with integer commitment."""
    idle = {f"idle {n}": plant(1, 9000 + n) for n in range(0 if small else 100)}
    units = {
        "oil": plant(100, 200),
        "small": candidate(100, 45, 100, min_output_mw=20),
        **dict.fromkeys(("big 1", "big 2"), candidate(150, 30, 90, min_output_mw=75)),
    }
    result = study(make_case(units | idle, [60, 100] * (1 if small else 25)))
    best = result.summary["best"]
    assert convex(result)["validated_cost"] == near(79.2 * M)
    assert (best["formulation"], best["built"]) == ("repaired", {"small": 1})
    assert best["validated_cost"] == near(10 * M + 80 * 45 * YEAR)
    # Swaps prove nothing, so the bound is still the convex plan's.
    assert result.summary["lower_bound"] == near(41.536 * M if small else 34.524 * M)
    assert any("big 1" in warning for warning in result.summary["warnings"]) or small
