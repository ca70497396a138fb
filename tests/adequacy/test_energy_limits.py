"""Plant that can make only so much energy in a year. Each series is one day."""

import pytest
from pytest import approx

from tests.helpers import YEAR, make_case, run

LIMITED = {"capacity_mw": 200, "max_capacity_factor": 0.25}  # 1,200 MWh a day
FLAT = [100] * 24


@pytest.mark.parametrize(
    ("units", "hours", "mwh"),
    [
        ({"g": LIMITED}, 12, 1200),
        ({"g": LIMITED, "base": {"capacity_mw": 50}}, 0, 0),
        ({"g": LIMITED, "base": {"capacity_mw": 40}}, 4, 240),
        ({"g": LIMITED | {"profile": "low"}}, 24, 1200),  # 80 MW for 15 hours
        ({"g": LIMITED | {"profile": "low", "reservoir": True, "reservoir_mwh": 5000}}, 12, 1200),
        ({"g": LIMITED | {"profile": "dry", "reservoir": True, "reservoir_mwh": 0}}, 24, 1920),
    ],
)
def test_plant_stops_when_its_energy_is_spent(units, hours, mwh):
    case = make_case(units, FLAT, availability={"low": [0.4] * 24, "dry": [0.1] * 24})
    summary = run(case, "adequacy", max_years=2).summary
    assert (summary["lolh"], summary["eue_mwh"]) == approx((365 * hours, 365 * mwh), abs=1e-3)


def test_limited_plant_charges_storage():
    units = {"g": {"capacity_mw": 100, "max_capacity_factor": 0.9}}
    battery = {"storage": "s", "bus": "a", "capacity_mw": 20, "hours": 2}
    case = make_case(units, [50] * 22 + [120] * 2, storage=[battery])
    assert run(case, "adequacy", max_years=2).summary["lolh"] == 0


def test_the_adequacy_of_a_plan_keeps_to_the_limit():
    case = make_case({"g": LIMITED | {"forced_outage_rate": 1e-4}}, FLAT)
    plan = run(case, "expansion", adequacy={"max_years": 20}).summary["formulations"]["convex"]
    assert plan["adequacy"]["lolh"] == approx([YEAR / 2], rel=0.02)
