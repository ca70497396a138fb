"""What counts towards the reserve where no capacity_credit is given."""

from pytest import approx

from tests.helpers import make_case, run


def test_solar_and_storage_count_for_what_they_give_in_six_evening_hours():
    units = {
        "solar": {"capacity_mw": 20, "profile": "sun"},
        "gas": {"capacity_mw": 100, "marginal_cost": 10},
    }
    case = make_case(
        units,
        [80] * 18 + [100] * 6,
        availability={"sun": [0] * 6 + [1] * 12 + [0.1] * 6},
        storage=[{"storage": "s", "bus": "a", "capacity_mw": 30, "hours": 2}],
    )
    result = run(case, "pathway", years=1, reserve_margin=0.2)
    assert list(result["years"]["reserve_shortfall_mw"]) == approx([0, 120 - 100 - 2 - 10])
    told = " ".join(result.summary["assumptions"])
    assert "solar 10%" in told
    assert "s 33%" in told
