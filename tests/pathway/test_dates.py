"""Calendar years, closures and outlooks in a pathway, by hand. Demand is 100 MW all year."""

import numpy as np
import pytest
from pytest import approx

from gridwright import GridwrightError
from gridwright.pathway.audit import audit
from gridwright.pathway.figures import draw
from gridwright.pathway.settings import PathwaySettings
from tests.helpers import YEAR, make_case
from tests.pathway.test_model import BUS, NEW, OLD, TWO, series, study, total

OIL = OLD | {"marginal_cost": 100}


def test_dates_in_calendar_years():
    units = {
        "coal": OLD | {"last_year": 2031},
        "oil": OIL,
        "committed": OLD | {"capacity_mw": 30, "first_year": 2033, "lifetime_years": 1},
        "new": NEW | {"capital_cost_per_kw": 1, "first_year": 2034, "last_year": 2034},
    }
    result = study(units, years=5, start_year=2030)
    assert series(result, "coal", "year") == [*range(2030, 2036)]
    assert series(result, "coal") == [100, 100, 0, 0, 0, 0]
    assert series(result, "committed") == [0, 0, 0, 30, 0, 0]
    assert series(result, "new") == approx([0, 0, 0, 0, 100, 0])
    assert total(result) == approx((3 * 1000 + 2 * 10_000 + 7300) * YEAR + 1e5)
    assert "over years 2030 to 2035" in result.summary["findings"][0]
    assert all(chart.figure.axes[0].get_xlim()[0] > 2028 for chart in draw(result, "$"))


def test_calendar_year_needs_a_start_year():
    with pytest.raises(GridwrightError, match=r"row 2.*last_year.*start_year"):
        study({"coal": OLD | {"last_year": 2031}})


def test_plant_closes_as_far_as_it_pays():
    old = OLD | {"capacity_mw": 150, "can_retire": True, "fixed_cost_per_kw": 80}
    result = study({"old": old | {"retirement_cost_per_kw": 100}}, years=2, discount_rate=0.25)
    assert series(result, "old") == approx([150, 100, 100])
    assert total(result) == approx(12e6 + 5e6 + 8e6 * 1.44 + 1000 * YEAR * 2.44)
    assert "closes 50 MW of other early" in result.summary["findings"][0]
    dear = study({"old": old | {"retirement_cost_per_kw": 116}}, years=2, discount_rate=0.25)
    assert series(dear, "old") == [150] * 3  # closing would save 80 × 1.44 = 115.2


def test_closing_early_spares_the_cost_of_closing_later():
    old = OLD | {"can_retire": True, "fixed_cost_per_kw": 1, "retirement_cost_per_kw": 50}
    result = study({"old": old | {"last_year": 1}, "free": {"capacity_mw": 100}}, years=3)
    assert series(result, "old", "closed_early_mw") == approx([0, 100, 0, 0])
    assert total(result) == approx(1e5 + 5e6)


def test_closure_is_for_good_and_needs_a_saving():
    units = {
        "spare": OIL | {"can_retire": True, "fixed_cost_per_kw": 10},
        "idle": OIL | {"can_retire": True, "marginal_cost": 9000},
        "coal": OLD | {"last_year": 2},
    }
    result = study(units, years=3)
    assert series(result, "spare") == series(result, "idle") == approx([100] * 4)


def test_vintage_keeps_its_costs_and_building_keeps_its_pace():
    costs = {
        "technology": ["sun"] * 2,
        "year": [2030, 2032],
        "capital_cost_per_kw": [500, 100],
        "fixed_cost_per_kw": [30, 10],
    }
    new = {"status": "expandable", "technology": "sun", "lifetime_years": 30}
    units = {"oil": OIL, "new": new | {"max_build_mw_per_year": 40}}
    result = study(units, tables={"costs": costs}, years=3, start_year=2030)
    assert series(result, "new", "added_mw") == approx([40, 40, 20, 0])
    assert list(result["years"]["investment_cost"]) == approx([20e6, 12e6, 2e6, 0])
    assert list(result["years"]["fixed_cost"]) == approx([0, 1.2e6, 2e6, 2.2e6])


def test_salvage_ends_at_the_last_year():
    units = {"old": OLD | {"last_year": 0}, "new": NEW | {"lifetime_years": 10, "last_year": 4}}
    policy = study(units, years=1, salvage=True).summary["policies"]["base"]
    assert policy["salvage_value"] == approx(0.3 * 1e8)


def test_demand_follows_its_forecast():
    forecast = {"year": [2030, 2032], "a": [438, 876]}
    result = study({"g": OLD}, tables={"demand_forecast": forecast}, years=3, start_year=2030)
    assert series(result, "g", "energy_mwh") == approx([438e3, 657e3, 876e3, 876e3])


def test_lines_have_dates_fixed_costs_and_a_rating_each_way():
    line = {"line": "l", "from_bus": "b", "to_bus": "a", "capacity_mw": 10}
    line |= {"reverse_capacity_mw": 60, "first_year": 1, "last_year": 2, "fixed_cost_per_kw": 2}
    result = study({"coal": OLD, "oil": OIL | {"bus": "b"}}, TWO, {"lines": [line]}, years=3)
    assert list(result["flows"]["backward_mw"]) == approx([0, 60, 60, 0])
    assert total(result) == approx((2 * 10_000 + 2 * 4600) * YEAR + 2 * 20_000)


def test_storage_is_firm_and_paid_for_while_it_stands():
    store = {"storage": "s", "bus": "a", "capacity_mw": 20, "hours": 2, "last_year": 1}
    store |= {"fixed_cost_per_kw": 5, "retirement_cost_per_kw": 1}
    units = {"old": OLD, "new": NEW | {"capital_cost_per_kw": 1}}
    result = study(units, tables={"storage": [store]}, years=2, reserve_margin=0.2)
    assert series(result, "new")[-1] == approx(20)
    assert total(result) == approx(3000 * YEAR + 2e5 + 2e4 + 2e4)


@pytest.mark.parametrize(
    ("unit", "change", "check"),
    [
        ("new", {"first_year": 2}, "additions keep to their dates"),
        ("new", {"max_build_mw_per_year": 99}, "yearly build limits"),
        ("new", {"fixed_cost_per_kw": 1}, "stated fixed_cost"),
        ("old", {"can_retire": False}, "only plant that can retire closes early"),
    ],
)
def test_audit_holds_a_plan_to_the_case(unit, change, check):
    units = {
        "old": OIL | {"can_retire": True, "fixed_cost_per_kw": 9},
        "new": NEW | {"capital_cost_per_kw": 1},
    }
    result, settings = study(units, years=1), PathwaySettings(years=1, discount_rate=0)
    stricter = make_case(units | {unit: units[unit] | change}, buses=BUS)
    assert check in audit(stricter, settings, result).failures


@pytest.mark.parametrize("seed", range(2))
def test_any_mix_of_dates_passes_the_audit_and_the_right_to_close_never_costs(seed):
    rng = np.random.default_rng(seed)

    def plant():
        first = rng.integers(2028, 2034)
        columns = {
            "first_year": first,
            "last_year": first + rng.integers(1, 6),
            "age_years": rng.integers(3),
            "fixed_cost_per_kw": rng.uniform(0, 300),
            "retirement_cost_per_kw": rng.uniform(-20, 100),
            "max_build_mw_per_year": 30,
        }
        return {name: value for name, value in columns.items() if rng.random() < 0.6} | {
            "status": rng.choice(["existing", "expandable"]),
            "capacity_mw": 40,
            "marginal_cost": rng.uniform(10, 90),
            "capital_cost_per_kw": rng.uniform(100, 900),
            "lifetime_years": rng.uniform(1, 7),
        }

    units = {f"g{n}": plant() for n in range(6)}
    closable = {name: unit | {"can_retire": True} for name, unit in units.items()}
    settings = {"years": 5, "start_year": 2030, "discount_rate": 0.1, "salvage": bool(seed % 2)}
    fixed, free = (total(study(own | {"oil": OIL}, **settings)) for own in (units, closable))
    assert free <= fixed + 1
