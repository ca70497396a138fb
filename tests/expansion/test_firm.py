"""What counts as firm where no capacity_credit is given."""

import pytest

from gridwright.expansion.audit import audit
from gridwright.expansion.settings import ExpansionSettings
from tests.expansion.studies import convex, expandable, near, planned, plant, store, study
from tests.helpers import make_case

EVENING = [80] * 18 + [100] * 6
SUN = {"sun": [0] * 6 + [1] * 12 + [0] * 6}
GAS = {"gas": expandable(50, 60)}


def gas_mw(result):
    return planned(result, "gas", "new_mw")[-1]


def test_solar_is_not_firm_after_dark():
    case = make_case(GAS | {"solar": plant(80, 0, profile="sun")}, EVENING, availability=SUN)
    result = study(case, capacity_margin=0.2)
    assert convex(result)["validated_cost"] == near(7.2e6 + 19.71e6)
    assert any("solar 0%" in line for line in result.summary["assumptions"])

    convex(result)["default_credits"]["generators"]["solar"] = 0.5
    settings = ExpansionSettings.parse(result.provenance["settings"])
    assert audit(case, settings, result).failures == ["stated generators"]


def test_hours_that_tie_all_count():
    """Net load is 90 MW in two hours, with the wind at 10% and at 30%."""
    units = GAS | {"wind": plant(100, 0, profile="w")}
    case = make_case(units, [100, 120, 50], availability={"w": [0.1, 0.3, 0]})
    assert gas_mw(study(case, capacity_margin=0.5)) == near(180 - 20)


def test_solar_that_can_be_built_is_judged_on_the_peak_that_it_would_leave():
    """The peak is at noon. The 10 MW that exist lower it, but more would move it to the night."""
    units = {"old": plant(10, 0, profile="sun"), "new": expandable(0, 1, profile="sun")}
    case = make_case(GAS | units, [70, 100], availability={"sun": [0, 1]})
    assert gas_mw(study(case, capacity_margin=0.2)) == near(120 - 10)


@pytest.mark.parametrize(
    ("columns", "firm_mw"),
    [
        ({"hours": 2, "discharge_efficiency": 0.9}, 30 * 2 * 0.9 / 6),
        ({"hours": 8}, 30),
        ({"hours": 2, "capacity_credit": 0.9}, 27),
    ],
)
def test_a_store_counts_for_what_it_sustains_through_six_peak_hours(columns, firm_mw):
    case = make_case(GAS, EVENING, storage=[store(capacity_mw=30, **columns)])
    assert gas_mw(study(case, capacity_margin=0.2)) == near(120 - firm_mw)


def test_a_store_is_sized_to_last_through_a_peak_that_spans_midnight():
    battery = store(status="expandable", annual_cost_per_kw=1, annual_cost_per_kwh=1)
    case = make_case({"old": plant(100, 0)}, EVENING[-3:] + EVENING[:-3], storage=[battery])
    result = study(case, capacity_margin=0.2)
    assert planned(result, "store", "new_mwh") == near([20 * 6])
    assert any("1 MW for each 6 MWh" in line for line in result.summary["assumptions"])


@pytest.mark.parametrize(("reservoir_mwh", "firm_mw"), [(0, 5), (60, 5 + 10), (9000, 24 * 5 / 6)])
def test_a_dam_counts_for_the_water_that_it_has_and_can_hold(reservoir_mwh, firm_mw):
    dam = plant(50, 0, profile="river", reservoir=True, reservoir_mwh=reservoir_mwh)
    case = make_case(GAS | {"dam": dam}, EVENING, availability={"river": [0.1] * 24})
    assert gas_mw(study(case, capacity_margin=0.2)) == near(120 - firm_mw)
