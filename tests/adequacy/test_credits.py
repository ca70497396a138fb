"""Capacity credits."""

import pytest
from pytest import approx

from gridwright import GridwrightError
from tests.adequacy.test_operation import BATTERY, EVENING, SURE
from tests.adequacy.test_sampling import UNIT, summary_of
from tests.helpers import make_case

NEW = {"status": "candidate"}


def credit_of(case, name="x", **settings):
    return summary_of(case, credits=[name], **settings)["credits"][name]


@pytest.mark.parametrize(
    "asset",
    [
        NEW | {"capacity_mw": 30},
        {"capacity_mw": 30},
        {"status": "expandable", "max_capacity_mw": 30},
    ],
)
def test_a_plant_that_never_fails_carries_its_size(asset):
    # Exactly so, only because the other unit fails at the same hours with it and without.
    credit = credit_of(make_case({"x": asset, "g": UNIT}, [80] * 168), tolerance=0.05)
    assert (credit["elcc_mw"], credit["elcc_mw_error"]) == approx((30, 0), abs=1e-6)


def test_a_unit_that_fails():
    # Alone, g leaves 0.1 × 50. With x and L more, 0.01 × (50 + L) + 0.18 × (L − 50) is as much.
    credit = credit_of(make_case({"g": UNIT, "x": UNIT | NEW}, [50] * 672))
    assert credit["elcc_mw"] == approx(13.5 / 0.19, abs=3 * credit["elcc_mw_error"])
    assert 0.05 < credit["elcc_mw_error"] < 0.5


@pytest.mark.parametrize("evening_share, elcc_mw", [(0, 0), (0.25, 10)])
def test_sun_counts_only_when_it_is_needed(evening_share, elcc_mw):
    plant = {"g": SURE, "x": NEW | {"capacity_mw": 40, "profile": "sun"}}
    case = make_case(plant, EVENING, None, {"sun": [1] * 20 + [evening_share] * 4})
    assert credit_of(case)["elcc_mw"] == approx(elcc_mw, abs=1e-6)


def test_a_battery_spreads_its_energy_over_the_evening():
    summary = summary_of(make_case({"g": SURE}, EVENING, storage=[BATTERY | NEW]), credits=["b"])
    assert summary["eue_mwh"] == approx(365 * 120)
    assert summary["credits"]["b"]["elcc_mw"] == approx(80 / 4)


def test_the_load_is_shared_as_demand_is():
    # Zone a has a quarter of the demand, and b has room to spare.
    plant = {
        "g": {"capacity_mw": 80},
        "far": {"capacity_mw": 900, "bus": "b"},
        "x": NEW | {"capacity_mw": 10},
    }
    assert credit_of(make_case(plant, {"a": [100], "b": [300]}))["elcc_mw"] == approx(40)


def test_no_shortfall_gives_no_credit():
    summary = summary_of(make_case({"g": SURE, "x": SURE | NEW}, [50]), credits=["x"])
    assert summary["credits"]["x"]["elcc_mw"] is None
    assert "No shortfall" in summary["credits"]["x"]["null_reason"]
    assert "No credit" in summary["warnings"][-1]


@pytest.mark.parametrize(
    "name, message",
    [
        ("new wnd", "'new wind .' or 'new wind .'"),
        ("zzz", "Use one of: new wind 1"),
        ("b", "both a generator and storage"),
        ("any size", "capacity_mw.*has no size"),
    ],
)
def test_names_that_cannot_be_credited(name, message):
    plant = {
        "new wind 1": SURE,
        "new wind 2": SURE,
        "b": SURE,
        "any size": {"status": "expandable"},
    }
    with pytest.raises(GridwrightError, match=message):
        credit_of(make_case(plant, [50], storage=[BATTERY]), name)
