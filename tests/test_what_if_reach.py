"""A what-if reaches whatever stands in for the data that it scales, or says that it did nothing."""

import pytest
from pytest import approx

from gridwright import GridwrightError
from gridwright.case.vary import scaled
from gridwright.report.side_by_side import wide
from tests.helpers import YEAR, make_case, run, write_tables

GAS = {"gas": {"capacity_mw": 300, "fuel": "gas", "technology": "ccgt"}}
FUELS = {"fuel": ["gas"], "price": [50]}
HYDRO = GAS | {"river": {"capacity_mw": 100, "profile": "inflow", "technology": "hydro"}}
NEW = {"status": "expandable", "technology": "wind", "lifetime_years": 10}
CLASSES = {"class": ["dry", "wet"], "probability": [0.5, 0.5], "inflow": [0.2, 0.6]}
HISTORY = {"year": [2000] * 12, "month": range(1, 13), "inflow": [0.8] * 12}
FORECAST = {"demand_forecast": {"year": [0], "a": [876]}}
PRICES = {"year": range(2000, 2005), "gas": [10, 20, 10, 20, 10]}
PLAIN = {
    "expansion": {"discount_rate": 0, "wacc": 0},
    "portfolio": {"fuel_draws": 2, "replicates": 0, "frontier_points": 1},
    "pathway": {"years": 1, "discount_rate": 0},
}
TWO_PRICES = {
    "low": {"weight": 0.5, "fuel_prices": {"gas": 40}},
    "high": {"weight": 0.5, "fuel_prices": {"gas": 80}},
}
WINDY = {"scenarios": {"s": {"availability": {"hydro": 0.8, "ccgt": 0.25}}}}
ON_CLASSES = {"uncertainty": {"hydrology": {}}}


def system(units=HYDRO, **tables):
    """100 MW of demand; the river gives 50 MW, unless something takes the place of its profile."""
    return make_case(units, [100] * 2, availability={"inflow": [0.5] * 2}, fuels=FUELS, **tables)


def study(case, analysis, settings, **what_if):
    return run(case, analysis, what_if=what_if, **PLAIN.get(analysis, {}), **settings)


def idle(result):
    return [w.split("'")[1] for w in result.summary["warnings"] if "changes nothing" in w]


@pytest.mark.parametrize(
    ("analysis", "tables", "settings", "scale", "gas_mw_at_50"),
    [
        ("expansion", FORECAST, {}, {"demand": 1.2}, 70),
        ("pathway", FORECAST, {}, {"demand.a": 1.2}, 2 * 70),
        ("expansion", {}, {"uncertainty": {"scenarios": TWO_PRICES}}, {"fuels.price": 2}, 120),
        ("valuation", {}, {"scenarios": TWO_PRICES}, {"fuels.price": {"gas": 2}}, 120),
        ("valuation", {}, WINDY, {"availability": 0.5}, 60),
        ("expansion", {"hydrology_classes": CLASSES}, ON_CLASSES, {"availability.inflow": 0.5}, 80),
        (
            "portfolio",
            {"hydrology_classes": CLASSES, "inflow_history": HISTORY},
            {"hydrology": {"classes": 1}},
            {"hydrology_classes.inflow": 0.5},
            60,
        ),
    ],
)
def test_scale_reaches_what_stands_in(analysis, tables, settings, scale, gas_mw_at_50):
    result = study(system(**tables), analysis, settings, v={"scale": scale})
    cost = wide(result["what_if"]).iloc[0]
    assert cost["v"] * (1e6 if "million" in cost.name else 1) == approx(gas_mw_at_50 * 50 * YEAR)
    assert idle(result) == []


def test_adequacy_is_sampled_on_the_scaled_classes():
    """The river has no hourly profile. It gives 80 MW, and 40 MW when dry."""
    case = make_case({"river": HYDRO["river"]}, [100] * 2, inflow_history=HISTORY)
    settings = {"hydrology": {"classes": 1}, "max_years": 2}
    result = study(case, "adequacy", settings, dry={"scale": {"availability.inflow": 0.5}})
    assert result.summary["what_if"]["dry"]["eue_mwh"] == approx(60 * YEAR)


def test_forecast_follows_the_energy_of_its_zone():
    buses = [{"bus": "x", "zone": "z"}, {"bus": "y", "zone": "z"}]
    forecast = {"year": [0, 5], "z": [100, 200]}
    case = make_case(GAS, {"x": [30], "y": [10]}, buses, fuels=FUELS, demand_forecast=forecast)
    assert [*scaled(case, {"demand.y": 2})["demand_forecast"]["z"]] == [125, 250]
    both = scaled(case, {"demand": 2, "demand_forecast": 3})
    assert [*both["demand_forecast"]["z"]] == [300, 600]


@pytest.mark.parametrize("key", ["generators.annual_cost_per_kw", "costs.capital_cost_per_kw"])
def test_investment_cost_is_scaled_in_every_form(key):
    units = {
        "yearly": NEW | {"annual_cost_per_kw": 10},
        "once": NEW | {"capital_cost_per_kw": 100},
        "by_technology": NEW,
        "other": NEW | {"technology": "sun"},
    }
    costs = {"technology": ["wind", "sun"], "year": [0, 0], "capital_cost_per_kw": [200, 300]}
    new = scaled(make_case(units, [1], costs=costs), {key: {"wind": 2}})
    assert new["generators"].at["yearly", "annual_cost_per_kw"] == 20
    assert new["generators"].at["once", "capital_cost_per_kw"] == 200
    assert [*new["costs"]["capital_cost_per_kw"]] == [400, 300]


def test_volatility_is_scaled_in_the_history_that_gives_it():
    """Returns of ±ln 2 become ±ln 4."""
    history = scaled(system(fuel_history=PRICES), {"fuels.volatility": 2})["fuel_history"]["gas"]
    assert [*history / history.iloc[0]] == approx([1, 4, 1, 4, 1])


def test_rating_is_scaled_in_both_directions():
    line = {"line": "l", "from_bus": "a", "to_bus": "b", "capacity_mw": 8, "reverse_capacity_mw": 4}
    case = make_case(GAS, {"a": [1], "b": [1]}, fuels=FUELS, lines=[line])
    assert scaled(case, {"lines.capacity_mw": 0.5})["lines"].at["l", "reverse_capacity_mw"] == 2


def test_scale_that_a_stand_in_cannot_follow_is_refused():
    costs = {"technology": ["wind"], "year": [0], "annual_cost_per_kw": [20]}
    with pytest.raises(GridwrightError, match="same rows of costs"):
        case = make_case({"x": NEW, "y": NEW}, [1], costs=costs)
        scaled(case, {"generators.annual_cost_per_kw": {"x": 2}})
    mixed = system(HYDRO | {"dam": {"capacity_mw": 5, "technology": "hydro"}})
    with pytest.raises(GridwrightError, match="treats differently"):
        study(mixed, "valuation", WINDY, v={"scale": {"availability": 0.5}})


DEARER = {"fuels": "fuel,price\ngas,99\n"}
DRIER = {"availability": "time,inflow\n0,0.1\n1,0.1\n"}
DATED = {"fuel_prices": {"fuel": ["gas"], "price": [60]}}
OWN_COST = {
    "units": HYDRO | {"new": NEW | {"annual_cost_per_kw": 1}},
    "costs": {"technology": ["wind"], "year": [0], "annual_cost_per_kw": [20]},
}


@pytest.mark.parametrize(
    ("analysis", "tables", "settings", "overlay"),
    [
        ("expansion", FORECAST, {}, {"demand": "time,a\n0,130\n1,130\n"}),
        ("expansion", {}, {"uncertainty": {"scenarios": TWO_PRICES}}, DEARER),
        ("expansion", {"hydrology_classes": CLASSES}, ON_CLASSES, DRIER),
        ("expansion", OWN_COST, {}, {"costs": "technology,year,annual_cost_per_kw\nwind,0,70\n"}),
        ("expansion", {}, {}, {"generators": "generator,forced_outage_rate\ngas,0.5\n"}),
        ("pathway", DATED, {}, DEARER),
        ("valuation", {}, WINDY, DRIER),
        ("portfolio", {"fuel_history": PRICES}, {}, {"fuels": "fuel,volatility\ngas,0.9\n"}),
        ("adequacy", {}, {"max_years": 2}, DEARER),
    ],
)
@pytest.mark.slow
def test_overridden_variant_is_named_and_proves_nothing(
    tmp_path, analysis, tables, settings, overlay
):
    variant = {"overlay": str(write_tables(tmp_path, **overlay))}
    result = study(system(**tables), analysis, settings, idle=variant)
    assert idle(result) == ["idle"]
    assert result.summary["what_if_findings"] == []


@pytest.mark.slow
def test_findings_count_only_the_variants_that_change_something():
    """Lost load is dearer, which the model sees, though the plan and its cost stay the same."""
    what_if = {"one": {"scale": {"demand": 1}}, "real": {"lost_load_cost": 9000}}
    result = study(system(**OWN_COST), "expansion", {}, **what_if)
    assert idle(result) == ["one"]
    assert result.summary["what_if_findings"] == [
        "Built in the base and its variant: new (50 MW).",
        "The base plan is as good as the variant's own in 'real'.",
    ]
