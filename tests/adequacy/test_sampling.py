"""Outages, years and the stopping rule, against figures worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from gridwright.reliability.assess import assess
from gridwright.reliability.sampling import sample_share
from gridwright.reliability.settings import Sampling
from gridwright.reliability.system import System
from gridwright.reliability.years import batches
from gridwright.results.result import Result
from tests.helpers import YEAR, local_data, make_case, run

UNIT = {"capacity_mw": 100, "forced_outage_rate": 0.1, "repair_h": 10}


def summary_of(case, **settings):
    return run(case, "adequacy", **settings).summary


def assert_near(figures, **expected):
    for name, value in expected.items():
        assert abs(figures[name] - value) <= 3.5 * figures[f"{name}_error"] + 1e-9, name
        assert figures[f"{name}_error"] <= 0.05 * value, name


@pytest.mark.parametrize(
    "plant", [{"g1": UNIT, "g2": UNIT}, {"g": UNIT | {"capacity_mw": 200, "unit_size_mw": 100}}]
)
def test_two_units(plant):
    # One is out 18% of the time, 50 MW short, and both 1%. An event starts when both are up (0.81)
    # and not both stay up (each fails with a chance of 1/90), or with the year (0.19).
    summary = summary_of(make_case(plant, [150] * YEAR))
    events = 0.19 + (YEAR - 1) * 0.81 * (1 - (89 / 90) ** 2)
    lold = 365 * (1 - 0.81 * (89 / 90) ** 46)
    assert_near(summary, lolh=0.19 * YEAR, eue_mwh=10.5 * YEAR, events=events, lold=lold)
    assert summary["audit"]["convolved_eue_mwh"] == approx(10.5 * YEAR)
    assert summary["status"] == "converged"
    assert summary["eue_mwh_error"] <= 0.01 * summary["eue_mwh"]


def test_what_is_left_over_is_a_smaller_unit():
    # Units of 100 and 30 MW: short of 20 MW only with both out.
    plant = {"g": UNIT | {"capacity_mw": 130, "unit_size_mw": 100}}
    assert_near(summary_of(make_case(plant, [20] * YEAR)), lolh=87.6, eue_mwh=20 * 87.6)


def test_units_start_from_their_stationary_state():
    case = make_case({"g": UNIT | {"forced_outage_rate": 0.3, "repair_h": 1e9}}, [50] * 24)
    assert_near(summary_of(case, tolerance=0.02), lolh=0.3 * YEAR, lold=0.3 * 365)


@pytest.mark.parametrize("rate, repair_h", [(0.2, 0.25), (0.9, 2)])
def test_spells_under_an_hour_keep_their_rate(rate, repair_h):
    unit = UNIT | {"forced_outage_rate": rate, "repair_h": repair_h}
    summary = summary_of(make_case({"g": unit}, [50] * 168))
    assert_near(summary, lolh=rate * YEAR)
    assert "lengthened" in summary["warnings"][0]


def test_a_unit_that_is_always_out():
    plant = {"dead": UNIT | {"forced_outage_rate": 1}, "g": {"capacity_mw": 40}}
    summary = summary_of(make_case(plant, [50] * 24))
    assert (summary["status"], summary["eue_mwh"]) == ("exact", approx(10 * YEAR))


def test_a_plant_with_a_profile_loses_only_what_it_had():
    # With wind at 0.5 and 0.2, 0 and 30 MW are short; when it is out, 50 MW.
    case = make_case({"w": UNIT | {"profile": "w"}}, [50] * 168, None, {"w": [0.5, 0.2] * 84})
    assert_near(summary_of(case), eue_mwh=(0.9 * 15 + 0.1 * 50) * YEAR, lolh=0.55 * YEAR)


def test_candidates_are_left_out_and_expandable_plant_counts_as_it_stands():
    plant = {
        "new": {"capacity_mw": 100, "status": "candidate"},
        "grows": {"capacity_mw": 30, "status": "expandable", "max_capacity_mw": 500},
    }
    summary = summary_of(make_case(plant, [50]))
    assert summary["eue_mwh"] == approx(20 * YEAR)
    assert "forced_outage_rate" in summary["warnings"][0]


@pytest.mark.parametrize("hours, weight", [(8736, 1), (8784, 1), (8785, YEAR / 8785), (48, 182.5)])
def test_only_a_series_that_is_not_a_year_is_scaled(hours, weight):
    summary = summary_of(make_case({"g": {"capacity_mw": 100}}, [110] + [0] * (hours - 1)))
    assert [summary[key] for key in ("lolh", "eue_mwh")] == approx([weight, 10 * weight])


def dated(time, demand):
    tables = {"buses": [{"bus": "a"}], "demand": {"time": time, "a": demand}}
    return load_case(tables | {"generators": [{"generator": "g", "bus": "a", "capacity_mw": 100}]})


def test_a_sample_draws_one_weather_year():
    time = pd.date_range("2019-01-01", "2020-12-31 23:00", freq="h")
    result = run(
        dated(time, np.where(time == "2020-12-31 18:00", 130, 0)), "adequacy", tolerance=0.04
    )
    assert_near(result.summary, lolh=0.5, eue_mwh=15, short_year_share=0.5)
    assert result["by_month_and_hour"].query("lolh > 0")[["month", "hour"]].values.tolist() == [
        [12, 18]
    ]


def test_events_by_length_and_depth():
    demand = np.zeros(YEAR)
    demand[22:27], demand[100] = [101, 130, 110, 101, 101], 105
    result = run(make_case({"g": {"capacity_mw": 100}}, list(demand)), "adequacy")
    assert [result.summary[key] for key in ("lolh", "lold", "events")] == [6, 3, 2]
    assert result["events"].values.tolist() == [[0, 1, 2, 5, 1, 1, 5], [4, 6, 20, 50, 1, 5, 43]]


def test_a_sample_draws_one_hydrology_class():
    classes = {"class": ["dry", "wet"], "probability": [0.25, 0.75], "river": [0.2, 0.8]}
    plant = {"g": {"capacity_mw": 100, "profile": "river"}}
    case = make_case(plant, [50] * 24, hydrology_classes=classes)
    assert_near(summary_of(case, hydrology={}), lolh=0.25 * YEAR, eue_mwh=0.25 * 30 * YEAR)
    with pytest.raises(GridwrightError, match="hydrology: "):
        summary_of(case)
    hourly = make_case(plant, [50] * 24, None, {"river": [0.6] * 24}, hydrology_classes=classes)
    assert "hydrology tables are not used" in summary_of(hourly)["warnings"][-1]


def test_no_shortfall_gives_an_upper_bound():
    case = make_case({"g": UNIT, "sure": {"capacity_mw": 100}}, [50] * YEAR)
    summary = summary_of(case, max_years=300)
    assert (summary["lolh"], summary["status"], summary["years"]) == (0, "max_years", 300)
    assert summary["short_year_share_upper_bound"] == approx(3 / 300, rel=0.01)  # rule of three
    assert summary["eue_mwh_upper_bound"] == approx(50 * YEAR / 100, rel=0.01)
    assert "upper bound" in summary["findings"][0]


def test_stopping_at_max_years_is_said():
    summary = summary_of(make_case({"g": UNIT}, [50] * 24), max_years=450)
    assert (summary["years"], summary["status"]) == (450, "max_years")
    assert "max_years" in summary["warnings"][0]


def test_the_answer_depends_on_the_seed_but_not_on_the_jobs(tmp_path):
    case, settings = make_case({"g": UNIT}, [50] * 24), Sampling(tolerance=0.02)
    alone = assess(case, settings)
    for jobs in (2, 7):
        for job in range(1, jobs + 1):
            sample_share(System(case, settings), settings, job, jobs).save(tmp_path / str(job))
        shares = [Result.load(tmp_path / str(job)) for job in range(1, jobs + 1)]
        assert (
            sum(np.sum(list(s["batches"]["years"])) for s in shares) > 0.9 * alone.summary["years"]
        )
        shared = assess(case, settings, shares)
        assert shared.summary == alone.summary
        assert all(shared[name].equals(table) for name, table in alone.tables.items())
    assert assess(case, Sampling(tolerance=0.02, seed=2)).summary["lolh"] != alone.summary["lolh"]


def test_batches_stay_few():
    spans = batches(100_000_000)
    assert len(spans) < 300
    assert [span.start for span in spans] + [100_000_000] == [0] + [span.stop for span in spans]


@pytest.mark.slow
def test_intervals_cover_the_exact_figure():
    case = make_case({"g1": UNIT, "g2": UNIT}, [150] * 168)
    runs = [assess(case, Sampling(seed=seed, tolerance=0.05)).summary for seed in range(60)]
    scores = np.array([(s["eue_mwh"] - 10.5 * YEAR) / s["eue_mwh_error"] for s in runs])
    assert abs(scores.mean()) < 0.4
    assert 0.75 < scores.std() < 1.25


def test_rts79():
    folder = local_data("GRIDWRIGHT_REFERENCE") / "rts79"
    tables = {
        name: pd.read_csv(folder / f"{name}.csv") for name in ("buses", "demand", "generators")
    }
    new = UNIT | {
        "generator": "new",
        "bus": "rts",
        "forced_outage_rate": 0.04,
        "status": "candidate",
    }
    tables["generators"] = pd.concat([tables["generators"], pd.DataFrame([new])])
    summary = summary_of(load_case(tables), tolerance=0.03, credits=["new"])
    assert_near(summary, lolh=9.394, eue_mwh=1176.3)
    assert summary["audit"]["convolved_lolh"] == approx(9.394, abs=5e-4)
    assert summary["audit"]["convolved_eue_mwh"] == approx(1176.3, abs=0.05)
    assert summary["credits"]["new"]["elcc_mw"] == approx(94.24, abs=1.5)


@pytest.mark.parametrize(
    "unit, settings, message",
    [
        ({"forced_outage_rate": 8}, {}, "forced_outage_rate.*percent"),
        ({"unit_size_mw": 1e-6}, {}, "unit_size_mw.*100,000 units"),
        ({"reservoir": True}, {}, "no inflow"),
        ({}, {"max_years": 10**9}, "max_years.*100000000"),
        ({}, {"jobs": 10**6}, "jobs.*1000"),
        ({}, {"seed": -1}, "seed"),
        ({}, {"credits": ["g", "g"]}, "listed twice"),
    ],
)
def test_bad_input(unit, settings, message):
    with pytest.raises(GridwrightError, match=message):
        summary_of(make_case({"g": UNIT | unit}, [50]), **settings)
