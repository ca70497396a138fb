"""Periods in the order of the series: levels, refinement, batches and the stress test."""

import numpy as np
import pytest

from gridwright.expansion.model.master import Master
from gridwright.expansion.problem.problem import problem_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.scenarios.periods import select_periods
from tests.expansion.studies import (
    M,
    by_each_method,
    convex,
    cost,
    expandable,
    near,
    planned,
    plant,
    store,
    study,
)
from tests.helpers import YEAR, make_case


def seasons(**more):
    """Two wet periods of 4 h, then two dry ones."""
    dam = plant(200, 0, profile="inflow", reservoir=True, reservoir_mwh=300)
    units = {"dam": dam, "gas": plant(100, 50, co2_t_per_mwh=0.5)} | more
    return make_case(units, [100] * 16, availability={"inflow": [0.8] * 8 + [0] * 8})


@by_each_method
@pytest.mark.parametrize(("linked", "gas_mwh"), [(None, 500), (False, 800)])
def test_dam_carries_water_through_the_seasons(linked, gas_mwh, method):
    periods = {"count": "all", "hours": 4}
    found = cost(seasons(), periods=periods, link_periods=linked, method=method)
    assert found == near(gas_mwh * 50 * YEAR / 16)


@by_each_method
def test_store_stays_within_its_size_between_the_picked_days(method):
    case = make_case(
        {"wind": plant(200, 0, profile="w"), "gas": plant(100, 50)},
        [100] * 16,
        availability={"w": [1] * 8 + [0] * 8},
        storage=[store(capacity_mw=100, hours=4)],
    )
    plan = convex(study(case, periods={"count": 2, "hours": 2}, link_periods=True, method=method))
    assert [plan["validated_cost"], plan["whole_series"]["cost"]] == near([10.95 * M] * 2)


def test_levels_that_a_solver_leaves_a_little_off_keep_their_size_and_meet():
    """An interior point is feasible only to a tolerance, which is much of a small dam."""
    case, settings = seasons(), ExpansionSettings.parse({"periods": {"count": "all", "hours": 4}})
    problem = problem_of(case, select_periods(case, settings.periods), settings)
    master = Master(problem.system(), problem.years, problem.goal, 1.0)
    columns, step = master.levels[0], master.coupling.level_step
    values = np.zeros(len(master.program.cost))
    values[columns.ends[:, 0, 0]] = np.array([-0.02, 200.01, 300.02, 100]) / step
    values[columns.ends[:, 0, 1]] = np.array([200, 300.02, 99.99, -0.01]) / step
    ends = master.coupling.levels(columns, master.values_at(values[master.decision])).ends[:, 0]
    assert ends[:, 0].tolist() == pytest.approx([0, 200, 300, 99.99])
    assert ends[:, 1].tolist() == pytest.approx([200, 300, 99.99, 0])


def one_calm_day():
    units = {"wind": expandable(0, 100, profile="w"), "gas": expandable(100, 60)}
    return make_case(units, [100] * 60, availability={"w": [0.5] * 44 + [0] * 2 + [0.5] * 14})


@pytest.mark.parametrize("method", ["milp", "benders"])
def test_whole_series_shows_what_the_picked_day_hides(method):
    result = study(one_calm_day(), periods=[{"start": 0, "hours": 2}], whole_series_method=method)
    series, shed = convex(result)["whole_series"], 100 * YEAR / 30
    assert convex(result)["validated_cost"] == near(20 * M)
    assert [series["unserved_mwh"], series["cost"]] == near([shed, 20 * M + 5000 * shed])
    assert series["estimate_error"] == near(146 / 166)
    assert "sheds" in result.summary["findings"][0]


@by_each_method
def test_refinement_adds_the_calm_day(method):
    result = study(one_calm_day(), periods={"count": 1, "hours": 2, "refine": True}, method=method)
    series = convex(result)["whole_series"]
    assert series["cost"] == pytest.approx((20 + 6 + 87.6 / 30) * M, rel=0.01)
    assert series["unserved_mwh"] == near(0)


@by_each_method
@pytest.mark.slow
def test_periods_refined_for_the_likeliest_future_serve_a_plan_for_all(method):
    """With a fifth more demand, the calm day needs 120 MW of gas."""
    futures = {"usual": {"weight": 0.7}, "high": {"weight": 0.3, "demand_factor": 1.2}}
    periods = {"count": 1, "hours": 2, "refine": True}
    result = study(
        one_calm_day(), periods=periods, method=method, uncertainty={"scenarios": futures}
    )
    rounds = result["refinement"]
    assert [*rounds["scenarios"]] == [1] * (len(rounds) - 1) + [2]
    assert rounds["unserved_mwh"].iloc[0] > 0
    assert planned(result, "gas", "new_mw") == near([120])


@pytest.mark.slow
def test_errors_that_cancel_between_stages_do_not_end_refining_for_many_futures():
    """The day [40, 80] is picked. With 80 MW of free plant it misses 30 MWh of gas. With 60 MW it
    counts 160 MWh for 130."""
    units = {"lasting": plant(60, 0), "closing": plant(20, 0, last_year=0), "gas": plant(200, 100)}
    result = study(
        make_case(units, [40, 80] * 4 + [60, 60] * 3 + [10, 110]),
        stages=[1, 1],
        discount_rate=0,
        periods={"count": 1, "hours": 2, "keep_peak": False, "refine": True, "refinements": 1},
        uncertainty={
            "scenarios": {"usual": {"weight": 0.7}, "high": {"demand_factor": 1.2, "weight": 0.3}}
        },
    )
    rounds = result["refinement"]
    assert rounds["estimate_error"].iloc[0] == near(0)
    assert [*rounds["periods"]] == [1, 2]


BATCHES = {"validation": {"mip_gap": 0, "batch_unit_hours": 1}}


def test_validation_in_batches_keeps_the_cap_and_the_levels():
    """Of the 500 MWh that the dam leaves, the cap allows gas 300."""
    cap = 150 * YEAR / 16
    case = seasons(clean=plant(100, 80))
    plan = convex(study(case, periods={"count": "all", "hours": 4}, emission_cap_t=cap, **BATCHES))
    assert plan["validated_cost"] == near((300 * 50 + 200 * 80) * YEAR / 16)
    assert plan["emissions_t"] == near([cap])


def test_a_batch_makes_up_what_an_earlier_one_could_not_use():
    """The cap allows 100 MWh of coal. In the first period its unit is too big to run."""
    units = {"coal": plant(100, 20, min_output_mw=50, co2_t_per_mwh=1), "clean": plant(100, 80)}
    periods, cap = {"count": "all", "hours": 1}, 100 * YEAR / 2
    plan = convex(
        study(make_case(units, [40, 100]), periods=periods, emission_cap_t=cap, **BATCHES)
    )
    assert plan["validated_cost"] == near((100 * 20 + 40 * 80) * YEAR / 2)


@pytest.mark.parametrize("jobs", [1, 2])
def test_slow_unit_follows_demand_across_stress_windows(jobs):
    slow = plant(100, 10, min_output_mw=10, ramp_mw_per_h=5, startup_ramp_mw=10, min_down_h=8)
    rise = list(range(20, 44, 3))
    result = study(
        make_case({"slow": slow}, rise + rise[::-1]), stress_test={"hours": 8, "jobs": jobs}
    )
    assert list(result["stress"]["unserved_mwh"]) == [0, 0]


@pytest.mark.parametrize(
    ("minimum", "demand", "hourly"),
    [
        # It must stop in hour 3, and then stays off through hour 6.
        ({"min_down_h": 4}, [80, 80, 80, 0, 80, 80, 80, 80], [2400, 3 * 8000 + 800]),
        # Started in hour 3, it runs through hour 6, in place of the free plant.
        ({"min_up_h": 4}, [0, 0, 0, 80, 50, 50, 50, 50], [500, 1500]),
    ],
    ids=["down", "up"],
)
@pytest.mark.parametrize("hours", [4, 2])
def test_minimum_times_reach_into_later_stress_windows(minimum, demand, hourly, hours):
    units = {"unit": plant(100, 10, min_output_mw=50, **minimum), "oil": plant(100, 100)}
    units |= {"free": plant(50, 0)} if "min_up_h" in minimum else {}
    test = {"hours": hours, "look_ahead_h": 0, "jobs": 1, "mip_gap": 0}
    windows = study(make_case(units, demand), stress_test=test)["stress"]
    halves = (windows["operating_cost"] * hours / YEAR).groupby(windows["start"] // 4).sum()
    assert list(halves) == near(hourly)


@pytest.mark.slow
def test_stress_windows_save_water_for_the_dry_season():
    result = study(seasons(), stress_test={"hours": 4, "look_ahead_h": 0, "jobs": 2})
    assert result.summary["stress_test"]["operating_cost"]["mean"] == near(500 * 50 * YEAR / 16)


def test_part_of_a_year_is_scaled_and_said_to_be():
    result = study(make_case({"g": plant(100, 10)}, [50] * 5), periods={"count": "all", "hours": 2})
    assert list(result["hours"].groupby("period").size()) == [2, 3]
    assert convex(result)["validated_cost"] == near(500 * YEAR)
    assert any("5 hours, and is scaled to a year" in a for a in result.summary["assumptions"])
