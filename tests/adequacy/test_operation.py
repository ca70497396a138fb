"""Help between zones, storage and reservoirs."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from gridwright.reliability.dispatch import Stores, Ties, operate
from gridwright.reliability.outages import Units, take_out
from tests.adequacy.test_sampling import UNIT, assert_near, summary_of
from tests.helpers import YEAR, make_case, run

SURE = {"capacity_mw": 100}
TIE = {"line": "tie", "from_bus": "a", "to_bus": "b", "capacity_mw": 50}
BATTERY = {"storage": "b", "bus": "a", "capacity_mw": 40, "hours": 2}
EVENING = [50] * 20 + [130] * 4


def test_help_over_a_tie():
    # With the home unit out, 30 MW are short if the neighbour's runs and 80 MW if not.
    plant = {"home": UNIT, "away": UNIT | {"bus": "b", "forced_outage_rate": 0.2}}
    summary = summary_of(make_case(plant, {"a": [80] * YEAR, "b": [0] * YEAR}, lines=[TIE]))
    assert_near(summary["zones"]["a"], lolh=876, eue_mwh=876 * 40)
    assert summary["zones"]["b"]["lolh"] == 0
    assert summary["zones"]["b"]["lolh_upper_bound"] > 0


@pytest.mark.parametrize(
    "line, short_mw",
    [
        ({}, 30),
        ({"efficiency": 0.9}, 35),
        ({"reverse_capacity_mw": 10}, 70),
        ({"capacity_mw": 0, "reverse_capacity_mw": 10}, 70),
        ({"status": "candidate"}, 80),
        ({"forced_outage_rate": 0.2}, 0.8 * 30 + 0.2 * 80),
        ({"forced_outage_rate": 0.2, "capacity_mw": None}, 0.2 * 80),
    ],
)
def test_what_a_line_carries(line, short_mw):
    case = make_case(
        {"g": SURE | {"bus": "b"}}, {"a": [80] * 168, "b": [0] * 168}, lines=[TIE | line]
    )
    assert_near(summary_of(case, tolerance=0.02), eue_mwh=short_mw * YEAR)


def test_parallel_lines_fail_apart():
    lines = [TIE | {"line": name, "forced_outage_rate": 0.3} for name in "xy"]
    case = make_case({"g": SURE}, {"a": [0] * 168, "b": [50] * 168}, lines=lines)
    assert_near(summary_of(case, tolerance=0.02), lolh=0.09 * YEAR)


def test_like_zones_share_a_shortfall_alike():
    lines = [TIE | {"line": end, "to_bus": end, "capacity_mw": 100} for end in "bc"]
    summary = summary_of(make_case({"g": SURE}, {"a": [0], "b": [60], "c": [60]}, lines=lines))
    assert summary["eue_mwh"] == approx(20 * YEAR)
    assert summary["zones"]["b"]["eue_mwh"] == approx(10 * YEAR, rel=0.25)


@pytest.mark.parametrize("seed", range(30))
def test_an_hour_is_served_as_well_as_by_a_linear_program(seed):
    random = np.random.default_rng(seed)
    zones, arcs, count = random.integers(2, 8), random.integers(1, 20), random.integers(0, 3)
    sender = random.integers(0, zones, arcs)
    receiver = (sender + random.integers(1, zones, arcs)) % zones
    ties = Ties(sender, receiver, random.choice([1, 1, 0.95, 0.7] if seed % 3 else [1.0], arcs))
    place, ones = random.integers(0, zones, count), np.ones(count)
    stores = Stores(place, 20 * ones, 1e3 * ones, 1e3 * ones, ones, ones, ones)
    available = np.vstack([random.uniform(-60, 50, (zones, 9)), random.uniform(0, 40, (arcs, 9))])
    available[:zones, 0] = 1e4  # a lead-in that fills the stores
    shortfall = np.zeros((1, zones, 8))
    operate(
        available[None], np.zeros((0, 9)), ties, stores, random.permutation(zones)[None], shortfall
    )

    arrives = np.eye(zones)[:, receiver] * ties.efficiency - np.eye(zones)[:, sender]
    for short, hour in zip(shortfall[0].T, available.T[1:], strict=True):
        margin, rating = hour[:zones], hour[zones:]
        best = linprog(
            [0] * arcs + [1] * zones,
            A_ub=-np.hstack([arrives, np.eye(zones)]),
            b_ub=margin + 20 * np.bincount(place, minlength=zones),
            bounds=[(0, mw) for mw in (*rating, *(-margin).clip(min=0))],
        )
        assert short.sum() == approx(best.fun, abs=1e-4)


@pytest.mark.parametrize(
    "battery, short_mwh",
    [
        ({}, 40),  # each evening lacks 120 MWh, and it holds 80
        ({"capacity_mw": 10, "hours": 20}, 80),
        ({"discharge_efficiency": 0.9}, 48),
        ({"charge_capacity_mw": 3}, 60),
        ({"charge_capacity_mw": 3, "charge_efficiency": 0.5}, 90),
        ({"standing_loss": 0.1}, 120 - 30 - 30 - ((72 - 30) * 0.9 - 30) * 0.9),
        ({"status": "candidate"}, 120),
    ],
)
def test_a_battery_runs_dry(battery, short_mwh):
    case = make_case({"g": SURE}, EVENING * 2, storage=[BATTERY | battery])
    assert summary_of(case)["eue_mwh"] == approx(365 * short_mwh)


def test_a_battery_that_can_never_charge_gives_nothing():
    assert summary_of(make_case({"g": SURE}, [110] * 24, storage=[BATTERY]))["eue_mwh"] == approx(
        10 * YEAR
    )


def test_a_battery_charges_and_helps_over_a_line():
    demand, line = {"a": EVENING, "b": [0] * 24}, TIE | {"efficiency": 0.9}
    case = make_case({"g": SURE}, demand, lines=[line], storage=[BATTERY | {"bus": "b"}])
    assert summary_of(case)["eue_mwh"] == approx(365 * (120 - 72))


def test_the_longer_store_goes_first():
    # Had the short one met the first hour, the second would lack 20 MW.
    stores = [BATTERY | {"storage": str(h), "capacity_mw": 20, "hours": h} for h in (1, 4)]
    case = make_case({"g": SURE}, [0] * 22 + [120, 145], storage=stores)
    assert summary_of(case)["eue_mwh"] == approx(365 * 5)


def test_a_battery_does_not_know_when_a_unit_will_return():
    # It bridges the first two hours of each outage, and fills again in one hour. Of the hours out,
    # 0.9² follow two others.
    plant = {"g": UNIT | {"capacity_mw": 200}}
    case = make_case(plant, [40] * 24, storage=[BATTERY | {"charge_capacity_mw": 80}])
    assert_near(summary_of(case, tolerance=0.02), lolh=0.1 * 0.81 * YEAR)


def test_the_lead_in_changes_no_outage_of_the_year():
    units = Units(
        np.array([7], np.uint64), *np.zeros((2, 1), int), *np.array([[1], [0.5], [0.1], [0.1]])
    )
    plain, led = np.zeros((2000, 1, 24)), np.zeros((2000, 1, 34))
    take_out(plain, np.arange(2000), units, np.ones((1, 24)), 0)
    take_out(led, np.arange(2000), units, np.ones((1, 34)), 10)
    assert (led[:, :, 10:] == plain).all()
    assert (np.diff(led[:, 0]) != 0).mean(axis=0) == approx(0.1, abs=0.025)


@pytest.mark.parametrize(
    "dam, short_mwh",
    [
        ({}, 0),  # the day's 240 MWh of water cover its 120
        ({"reservoir_mwh": 50}, 120 - 50 - 40),
        ({"reservoir_mwh": 0}, 80),
        ({"reservoir_loss": 1}, 80),
        ({"capacity_mw": 20}, 120 - 48),
    ],
)
def test_a_reservoir_saves_its_water_for_the_evening(dam, short_mwh):
    plant = {"g": SURE, "dam": SURE | {"profile": "river", "reservoir": True} | dam}
    case = make_case(plant, EVENING, None, {"river": [0.1] * 24})
    assert summary_of(case)["eue_mwh"] == approx(365 * short_mwh, abs=1e-3)


def test_water_passes_from_the_end_of_a_year_to_its_start():
    plant = {"dam": SURE | {"profile": "river", "reservoir": True}}
    case = make_case(plant, [50] * YEAR, None, {"river": [0] * 4380 + [0.8] * 4380})
    assert summary_of(case)["eue_mwh"] == approx(10 * YEAR)


def test_water_waits_while_the_turbines_are_out():
    # All 30 MW of inflow is used in the end, however often they fail.
    plant = {"dam": UNIT | {"profile": "river", "reservoir": True}}
    summary = summary_of(make_case(plant, [50] * YEAR, None, {"river": [0.3] * YEAR}))
    assert_near(summary, eue_mwh=20 * YEAR)


def test_ample_water_charges_a_battery():
    plant = {"dam": SURE | {"profile": "river", "reservoir": True}}
    case = make_case(plant, EVENING, None, {"river": [0.9] * 24}, storage=[BATTERY])
    assert summary_of(case)["eue_mwh"] == approx(365 * 40)


@pytest.mark.parametrize(
    ("columns", "tables", "short_mw"),
    [
        ({"capacity_profile": "works"}, {}, (0 + 50) / 2),
        ({}, {"loads": [{"load": "l", "bus": "a", "capacity_mw": 30}]}, 30),
        ({}, {"loads": [{"load": "l", "bus": "a", "capacity_mw": 30, "value": 90}]}, 0),
        (
            {"capacity_profile": "works"},
            {"markets": [{"market": "m", "bus": "a", "import_mw": 20}]}
            | {"market_prices": {"time": [0, 1], "m": [1, 1]}},
            (0 + 30) / 2,
        ),
    ],
)
def test_maintenance_firm_loads_and_imports_count(columns, tables, short_mw):
    units = {"gas": {"capacity_mw": 100, **columns}}
    case = make_case(units, [100, 100], availability={"works": [1, 0.5]}, **tables)
    assert run(case, "adequacy").summary["eue_mwh"] == pytest.approx(short_mw * 8760)


def test_a_store_is_out_for_its_share_of_the_time():
    """It is needed for 10 MW in one hour of 24, and refills in any other."""
    store = {"storage": "s", "bus": "a", "capacity_mw": 10, "hours": 4, "forced_outage_rate": 0.2}
    case = make_case({"gas": {"capacity_mw": 100}}, [50] * 23 + [110], storage=[store])
    assert run(case, "adequacy").summary["eue_mwh"] == pytest.approx(0.2 * 10 * 365, rel=0.1)
