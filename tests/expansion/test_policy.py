"""Carbon, firm capacity and limits on energy, worked by hand."""

import pytest

from tests.expansion.studies import (
    M,
    by_each_method,
    convex,
    cost,
    expandable,
    near,
    plant,
    store,
    study,
)
from tests.helpers import YEAR, make_case

FLAT = [100, 100]
FOSSIL = {"coal": plant(100, 20, co2_t_per_mwh=1.0), "gas": plant(100, 50, co2_t_per_mwh=0.4)}


@by_each_method
def test_cap_is_met_by_half_coal_and_half_gas(method):
    caps = [None, 613_200]
    plan = convex(study(make_case(FOSSIL, FLAT), stages=[1, 1], emission_cap_t=caps, method=method))
    assert plan["validated_cost"] == near((17.52 + 30.66) * M)
    assert plan["emissions_t"] == near([876_000, 613_200])
    assert plan["carbon_price"] == pytest.approx([0, (50 - 20) / (1 - 0.4)], abs=0.05)


@by_each_method
@pytest.mark.slow
def test_budget_is_spent_early(method):
    settings = {"stages": [1, 1], "discount_rate": 0.25, "method": method}
    case = make_case(FOSSIL, FLAT)
    assert cost(case, emission_budget_t="1.2264e6", **settings) == near((17.52 + 43.8 / 1.25) * M)
    # With the first year's coal cut short, a tonne is worth 50 then, and 25% more a year later.
    plan = convex(study(case, emission_budget_t=1e6, **settings))
    assert plan["emissions_t"] == near([649_600, 350_400])
    assert plan["carbon_price"] == pytest.approx([50, 62.5], abs=0.05)


def test_tax_changes_the_merit_order_and_has_its_own_share_of_cost():
    result = study(make_case(FOSSIL, FLAT), stages=[1, 1], carbon_tax=[40, 60])
    assert convex(result)["emissions_t"] == near([876_000, 350_400])
    assert list(result["costs"]["tax"]) == near([40 * 876_000, 60 * 350_400])
    assert list(result["costs"]["cost_per_mwh"]) == near([20 + 40, 50 + 24])


def test_cap_that_cannot_be_met_is_priced_and_told():
    result = study(make_case(FOSSIL, FLAT), emission_cap_t=300_000, excess_emission_cost=200)
    assert convex(result)["excess_emissions_t"] == near(50_400)
    assert convex(result)["validated_cost"] == near(43.8 * M + 200 * 50_400)
    assert any("emi" in warning for warning in result.summary["warnings"])


@by_each_method
def test_capacity_margin_counts_credits(method):
    units = {"wind": plant(100, 0, profile="w", capacity_credit=0.1), "gt": expandable(90, 60)}
    case = make_case(units, FLAT, availability={"w": [1, 1]})
    assert cost(case, capacity_margin=0.2, method=method) == near(110 * 60e3)


def test_capacity_margin_is_on_the_peak_of_the_series_and_a_store_must_last_an_hour():
    case = make_case(
        {"gt": expandable(0, 60)}, [100, 200], storage=[store(capacity_mw=40, hours=0.5)]
    )
    periods = [{"start": 0, "hours": 1}]
    found = cost(case, capacity_margin=0.1, periods=periods, whole_series=False)
    assert found == near((220 - 20) * 60e3)


def test_missing_firm_capacity_is_priced_and_told():
    case = make_case({"g": plant(100, 0)}, FLAT)
    result = study(case, capacity_margin=0.2, capacity_shortfall_cost=1000)
    assert convex(result)["validated_cost"] == near(20 * 1000)
    assert any("firm capacity" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(
    "columns", [{}, {"profile": "steady"}, {"status": "expandable", "max_capacity_mw": 100}]
)
def test_derate_takes_outages_off_capacity(columns):
    cheap = plant(100, 0, forced_outage_rate=0.2, annual_cost_per_kw=1, **columns)
    case = make_case(
        {"cheap": cheap, "oil": plant(100, 100)}, FLAT, availability={"steady": [1, 1]}
    )
    assert cost(case, derate=True) == near(20 * 100 * YEAR)


@by_each_method
def test_capacity_factor_limits_a_years_energy(method):
    units = {"bio": plant(100, 10, max_capacity_factor=0.3), "new": expandable(20, 10)}
    units["new"]["max_capacity_factor"] = 0.5  # so 70 MW on average take 140 MW
    found = cost(make_case(units, FLAT), method=method)
    assert found == near((30 * 10 + 70 * 20) * YEAR + 140 * 10e3)


@pytest.mark.parametrize(("holds", "missing"), [(True, 0), (False, 110 - 0.9 * 100)])
def test_curtailed_output_is_reserve_only_where_it_is_said_to_be(holds, missing):
    wind = plant(200, 0, profile="w", holds_reserve=holds)
    result = study(make_case({"wind": wind}, FLAT, availability={"w": [1, 1]}), reserve_margin=0.1)
    assert convex(result)["reserve_shortfall_mwh"] == near(missing * YEAR)


@by_each_method
def test_losses_do_not_help_a_share_of_demand(method):
    """The sun could serve the day alone. Half the night must come through the store, at 50%."""
    units = {"gas": plant(100, 0), "sun": expandable(0, 10, profile="sun", renewable=True)}
    case = make_case(
        units,
        FLAT,
        availability={"sun": [1, 0]},
        storage=[store(capacity_mw=1000, hours=1, charge_efficiency=0.5)],
    )
    found = cost(case, renewable_share=0.75, renewable_basis="demand", method=method)
    assert found == near(200 * 10e3)
