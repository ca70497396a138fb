"""Pathway cases worked by hand. Unless a test says otherwise, one block lasts the whole year."""

import copy

import numpy as np
import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from gridwright.pathway.audit import audit
from gridwright.pathway.settings import PathwaySettings
from tests.helpers import YEAR, make_case, run

BUS = [{"bus": "a", "demand_mw": 100}]
OLD = {"capacity_mw": 100, "marginal_cost": 10}
NEW = {
    "status": "expandable",
    "capital_cost_per_kw": 1000,
    "lifetime_years": 30,
    "marginal_cost": 10,
}
COAL, GAS = OLD | {"co2_t_per_mwh": 1}, OLD | {"marginal_cost": 30, "co2_t_per_mwh": 0.5}


def study(units, buses=BUS, tables=None, **settings):
    return run(
        make_case(units, buses=buses, **tables or {}), "pathway", **{"discount_rate": 0} | settings
    )


def series(result, generator, column="capacity_mw"):
    return list(result["capacity"].query("generator == @generator")[column])


def total(result, policy="base"):
    return result.summary["policies"][policy]["total_cost"]


def test_plant_is_gone_from_the_year_its_life_ends():
    result = study(
        {"old": OLD | {"lifetime_years": 40, "age_years": 37}, "new": NEW},
        years=4,
        discount_rate=0.1,
    )
    assert series(result, "old") == [100, 100, 100, 0, 0]
    assert series(result, "old", "retired_mw") == [0, 0, 0, 100, 0]
    assert series(result, "new", "added_mw") == approx([0, 0, 100, 0, 0])
    assert total(result) == approx(1e8 / 1.1**2 + sum(1000 * YEAR / 1.1**t for t in range(5)))


def test_addition_runs_exactly_its_life_and_pays_to_retire():
    old = OLD | {"lifetime_years": 1, "retirement_cost_per_kw": 3}
    result = study(
        {"old": old, "new": NEW | {"lifetime_years": 2, "retirement_cost_per_kw": 50}}, years=4
    )
    assert series(result, "new", "added_mw") == approx([100, 0, 100, 0, 0])
    assert series(result, "new", "retired_mw") == approx([0, 0, 0, 100, 0])
    assert total(result) == approx(2e8 + 3e5 + 5e6 + 5000 * YEAR)


def test_salvage_credits_the_life_left_at_the_horizon():
    units = {"old": OLD | {"lifetime_years": 1}, "new": NEW | {"lifetime_years": 10}}
    plain, credited = (study(units, years=2, discount_rate=0.1, salvage=s) for s in (False, True))
    assert total(plain) - total(credited) == approx(0.8 * 1e8 / 1.21)


def test_annual_cost_is_paid_as_one_sum():
    new = {"status": "expandable", "annual_cost_per_kw": 100, "lifetime_years": 2}
    result = study({"old": OLD | {"lifetime_years": 1}, "new": new}, years=1, wacc=0.25)
    assert result.summary["policies"]["base"]["investment_cost"] == approx(1e7 * (0.8 + 0.64))


def test_capacity_credit_sets_what_the_reserve_needs():
    units = {
        "old": OLD | {"capacity_credit": 0.9},
        "new": NEW | {"capacity_credit": 0.5, "lifetime_years": 9},
    }
    result = study(units, years=1, reserve_margin=0.1, demand_growth=0.1)
    assert series(result, "new") == approx([0, (121 - 90) / 0.5])


def test_storage_is_firm_capacity_and_a_shortfall_is_reported():
    battery = [{"storage": "s", "bus": "a", "capacity_mw": 30, "hours": 2, "capacity_credit": 0.5}]
    result = study({"old": OLD}, tables={"storage": battery}, years=1, reserve_margin=0.2)
    assert list(result["years"]["reserve_shortfall_mw"]) == approx([0, 5])
    assert "short of the reserve by up to 5 MW in year 1" in result.summary["warnings"][0]
    assert any("storage counts as firm" in line for line in result.summary["assumptions"])


def test_capacity_factor_limits_energy_and_outages_limit_power():
    blocks = {
        "peak": {"hours": 2760, "demand_factor": 1},
        "base": {"hours": 6000, "demand_factor": 0.5},
    }
    dear = OLD | {"marginal_cost": 50}
    limited = study({"g": OLD | {"max_capacity_factor": 0.3}, "dear": dear}, years=1, blocks=blocks)
    assert series(limited, "g", "energy_mwh") == approx([30 * YEAR] * 2)
    derated = study({"g": OLD | {"forced_outage_rate": 0.2}, "dear": dear}, years=1, blocks=blocks)
    assert series(derated, "dear", "energy_mwh") == approx([20 * 2760] * 2)


def test_tax_is_per_tonne_and_starts_in_year_one():
    policies = {"base": {}, "tax": {"carbon_tax": [39, 41]}}  # gas takes over at 40
    result = study({"coal": COAL, "gas": GAS}, years=2, policies=policies)
    taxed = result.summary["policies"]["tax"]
    assert taxed["emissions_t"] == approx([100 * YEAR, 100 * YEAR, 50 * YEAR])
    assert taxed["total_cost"] == approx((10 + 49 + 50.5) * 100 * YEAR)
    assert taxed["cost_per_t_avoided"] == approx(40)
    assert result.summary["policies"]["base"]["cost_per_t_avoided"] is None


def test_cap_shrinks_and_implies_a_carbon_price():
    result = study(
        {"coal": COAL, "gas": GAS},
        years=2,
        discount_rate=0.1,
        policies={"cap": {"emission_cut": 0.1}},
    )
    assert result.summary["policies"]["cap"]["emissions_t"] == approx(
        np.array([100, 90, 81]) * YEAR
    )
    assert list(result["emissions"]["carbon_price"][1:]) == approx([40, 40])


def test_year_zero_cannot_emit_more_to_loosen_later_caps():
    # Burning coal in year 0 would cost 1 $/MWh, and double a cap that is worth thousands.
    units = {"gas": GAS, "coal": COAL | {"marginal_cost": 31}}
    result = study(units, years=3, policies={"cap": {"emission_cut": 0.1}})
    assert result.summary["policies"]["cap"]["emissions_t"][0] == approx(50 * YEAR)
    assert "sheds" in result.summary["warnings"][0]


TWO = [{"bus": "a"}, {"bus": "b", "demand_mw": 100}]
LINE = {"lines": [{"line": "l", "from_bus": "a", "to_bus": "b", "capacity_mw": 60}]}


def test_congested_line_has_a_value():
    result = study(
        {"coal": COAL, "gas": GAS | {"bus": "b"}}, TWO, LINE, years=1, discount_rate=0.25
    )
    assert list(result["flows"]["forward_mw"]) == approx([60, 60])
    assert result["line_values"]["present_value_per_mw"][0] == approx(20 * YEAR * 1.8)


def test_zone_with_no_emissions_keeps_a_cap_of_zero_and_is_told_so():
    units = {"idle": GAS, "coal": COAL | {"bus": "b"}}
    policies = {scope: {"emission_cut": 0.1, "cap_scope": scope} for scope in ("zone", "system")}
    result = study(units, TWO, LINE, years=1, policies=policies)
    assert result.summary["policies"]["zone"]["unserved_mwh"] == approx(10 * YEAR)
    assert result.summary["policies"]["system"]["unserved_mwh"] == approx(0)
    assert any("cap of a is zero for good" in w for w in result.summary["warnings"])


def test_fuel_prices_by_zone_and_year():
    tables = {
        "fuels": [{"fuel": "f", "price": 1}],
        "fuel_prices": [
            {"fuel": "f", "year": 1, "price": 2},
            {"fuel": "f", "zone": "a", "year": 2, "price": 5},
            {"fuel": "f", "year": 3, "price": 9},
        ],
    }
    result = study({"g": {"capacity_mw": 100, "fuel": "f", "heat_rate": 2}}, tables=tables, years=3)
    assert list(result["years"]["running_cost"] / 200 / YEAR) == approx([1, 2, 5, 5])


def test_tax_list_of_the_wrong_length_is_refused():
    with pytest.raises(GridwrightError, match="has 2 values"):
        study({"g": OLD}, years=5, policies={"tax": {"carbon_tax": [1, 2]}})


@pytest.fixture(scope="module")
def four_regions():
    policies = {"base": {}, "cap": {"emission_cut": 0.05}}
    settings = {"years": 12, "demand_growth": 0.03, "reserve_margin": 0.15, "policies": policies}
    case = load_case("shipped:four_regions")
    return case, settings, run(case, "pathway", **settings)


def test_cap_never_lowers_the_cost(four_regions):
    assert total(four_regions[2], "cap") > total(four_regions[2])


@pytest.mark.parametrize(
    ("table", "where", "column", "factor", "check"),
    [
        ("capacity", "year == 6", "added_mw", 0.5, "capacity follows additions and retirements"),
        ("capacity", "year == 9", "capacity_mw", 0.5, "reserve"),
        ("dispatch", "year == 3", "output_mw", 0.99, "power balance"),
        ("dispatch", "year == 3", "output_mw", 1.2, "capacity factors"),
        ("dispatch", "year == 0", "output_mw", 0.5, "emission caps"),
        ("flows", "year >= 0", "backward_mw", 9, "line limits"),
    ],
)
def test_audit_catches_a_doctored_result(four_regions, table, where, column, factor, check):
    case, settings, result = copy.deepcopy(four_regions)
    result[table].loc[result[table].eval(where), column] *= factor
    assert check in audit(case, PathwaySettings.parse(settings), result).failures
