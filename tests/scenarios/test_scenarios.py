"""Periods, blocks, hydrology classes and fuel prices."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from gridwright.scenarios.blocks import load_blocks
from gridwright.scenarios.fuel_prices import fuel_scenarios, price_matrix
from gridwright.scenarios.hydrology import class_profiles, hydrology_classes
from gridwright.scenarios.periods import select_periods
from gridwright.scenarios.settings import (
    Block,
    Clustered,
    CutBlocks,
    FuelStatistics,
    Hydrology,
    Period,
)
from tests.helpers import YEAR, make_case

UNIT = {"g": {"capacity_mw": 100}}
RIVER = {"g": {"capacity_mw": 100, "profile": "river"}}


def test_clusters_are_weighted_by_how_often_they_occur():
    low, high = [10, 20, 10], [70, 90, 80]
    periods = select_periods(make_case(UNIT, low * 2 + high + low), Clustered(count=2, hours=3))
    assert dict(
        zip(periods["demand"]["a"].round(6), periods["hours"]["weight"] * 12 / YEAR, strict=True)
    ) == approx({10: 3, 20: 3, 70: 1, 80: 1, 90: 1})


def test_peak_of_net_load_is_kept_and_energy_is_preserved():
    wind = [1, 1, 0, 0, 1, 0.5, 1, 1, 0.5, 1]
    case = make_case(
        {"w": {"capacity_mw": 50, "profile": "w"}},
        [60, 90, 50, 80, 40, 50, 45, 55, 50, 60],
        availability={"w": wind},
    )
    periods = select_periods(case, Clustered(count=1, hours=2, keep_peak=True))
    assert list(periods["hours"]["time"][2:]) == [2, 3]
    assert list(periods["demand"]["a"][2:]) == [50, 80]
    assert periods["hours"]["weight"] @ periods["demand"]["a"] == approx(58 * YEAR)


def test_listed_periods_start_at_a_time_or_an_hour_number():
    case = load_case("shipped:starter/case")
    periods = select_periods(
        case, [Period(start="2030-01-08 01:00", hours=1), Period(start=25, hours=1)]
    )
    assert list(periods["hours"]["time"]) == [pd.Timestamp("2030-01-08 01:00")] * 2
    with pytest.raises(GridwrightError, match="time runs from 2030-01-07"):
        select_periods(case, [Period(start=160, hours=24)])


def test_blocks_three_ways():
    case = make_case(UNIT, [10] * 6 + [50] * 12 + [90] * 6)
    cut = load_blocks(case, CutBlocks(count=3))
    assert (list(cut.hours), list(cut.demand["a"])) == ([2190, 4380, 2190], [90, 50, 10])
    named = load_blocks(
        case, {"night": Block(hours_of_day=(21, 3)), "half": Block(hours=9, demand_factor=0.5)}
    )
    assert (list(named.hours), list(named.demand["a"])) == ([2190, 9], [50, 45])


def classes(probabilities):
    table = {"class": ["dry", "wet"], "probability": probabilities, "river": [0.2, 0.7]}
    return make_case(RIVER, [1, 1], availability={"river": [0.1, 0.3]}, hydrology_classes=table)


def test_rounded_probabilities_are_scaled_with_a_notice_and_worse_ones_refused():
    hydrology = hydrology_classes(classes([0.34, 0.67]), Hydrology())
    assert hydrology["classes"]["probability"].sum() == approx(1)
    assert "add up to 1.01" in hydrology.summary["warnings"][0]
    with pytest.raises(GridwrightError, match=r"add up to 0\.9\."):
        hydrology_classes(classes([0.3, 0.6]), Hydrology())


def test_profile_is_rescaled_to_the_class_within_capacity():
    case = classes([0.5, 0.5])
    profiles = class_profiles(
        case, select_periods(case, None), hydrology_classes(case, Hydrology()), "wet"
    )
    assert list(profiles["river"]) == approx([0.4, 1])


def test_history_is_grouped_by_inflow_and_keeps_its_seasons():
    levels = {2001: 0.1, 2002: 0.4, 2003: 0.1, 2004: 0.4, 2005: 0.4}
    history = [
        {"year": y, "month": m, "river": level * (2 if m == 2 else 1)}
        for y, level in levels.items()
        for m in range(1, 13)
    ]
    demand = {"time": pd.date_range("2030-01-31 23:00", periods=2, freq="h"), "a": 1}
    case = load_case(
        {
            "buses": [{"bus": "a"}],
            "generators": [{"generator": "g", "bus": "a"} | RIVER["g"]],
            "demand": demand,
            "inflow_history": history,
        }
    )
    hydrology = hydrology_classes(case, Hydrology(classes=2))
    assert hydrology["classes"].values.tolist() == [
        ["1", 0.4, "2001 2003"],
        ["2", 0.6, "2002 2004 2005"],
    ]
    january, february = class_profiles(case, select_periods(case, None), hydrology, "1")["river"]
    assert (february / january, (january + february) / 2) == approx((2, 0.1 * 393 / 365))


def fuels(correlations, **more):
    table = {"fuel": ["a", "b", "c"], "price": [43, 107, 204], "volatility": [0.12, 0.14, 0.21]}
    return make_case(
        UNIT, [1], fuels=table, fuel_correlations={"fuel": ["a", "b", "c"], **correlations}, **more
    )


TRIANGLE = {"a": [1, 0.4, 0.2], "b": [None, 1, 0.7]}


def test_sampled_prices_have_the_asked_mean_spread_and_correlation():
    prices = price_matrix(fuel_scenarios(fuels(TRIANGLE), FuelStatistics(), 100, 10, seed=1))
    assert prices.mean(axis=0) == approx([43, 107, 204])
    assert np.log(prices).std(axis=0) == approx(np.array([0.12, 0.14, 0.21]) * 10**0.5)
    assert np.corrcoef(np.log(prices).T)[[0, 0, 1], [1, 2, 2]] == approx([0.4, 0.2, 0.7])


def test_draws_follow_the_seed_alone():
    def draw(seed, replicates):
        return price_matrix(
            fuel_scenarios(fuels(TRIANGLE), FuelStatistics(), 9, 1, seed, replicates)
        )

    assert (draw(1, 0) == draw(1, 3)).all()
    assert (draw(1, 0) != draw(2, 0)).all()


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ({"a": [1, 0.9, -0.9], "b": [None, 1, 0.9]}, "not positive semidefinite"),
        ({"a": [1, 0.4, 0], "b": [0.5, 1, 0]}, "not symmetric"),
        ({"a": [0.9, 0, 0]}, "with itself is 1"),
        ({"a": [1, 1.2, 0]}, "too large"),
        ({"d": [0, 0, 0]}, "not a fuel"),
    ],
)
def test_invalid_correlations_are_refused_with_the_cause(matrix, cause):
    with pytest.raises(GridwrightError, match=cause):
        fuel_scenarios(fuels(matrix), FuelStatistics(), 9, 1, 1)


def test_statistics_from_history():
    history = {
        "year": range(2000, 2005),
        "a": np.exp([0, 0.1, 0, 0.1, 0]),
        "b": np.exp([0, -0.2, 0, -0.2, 0]),
    }
    found = fuel_scenarios(fuels({"c": [0, 0, 1]}, fuel_history=history), FuelStatistics(), 9, 1, 1)
    assert list(found["statistics"]["volatility"]) == approx(
        [0.1 * (4 / 3) ** 0.5, 0.2 * (4 / 3) ** 0.5, 0.21]
    )
    assert found["correlations"]["correlation"][1] == approx(-1)
