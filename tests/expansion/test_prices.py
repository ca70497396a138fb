"""Short-run and long-run prices, each asset's accounts, the tariff, and the kept full year."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from gridwright.common.errors import CaseError, GridwrightError
from gridwright.expansion.audit import audit
from gridwright.expansion.results.figures import draw
from gridwright.expansion.settings import ExpansionSettings
from tests.expansion.own_constraints import constrained, term
from tests.expansion.studies import (
    USUAL,
    M,
    by_each_method,
    convex,
    expandable,
    line,
    near,
    plant,
    store,
    study,
)
from tests.helpers import YEAR, make_case

HALVES = {"periods": {"count": "all", "hours": 2}}  # so that Benders has something to decompose


def named(units):
    return {name: unit | {"technology": name} for name, unit in units.items()}


def accounts(result, stage=1):
    return (
        result["economics"].query("stage == @stage and formulation == 'convex'").set_index("name")
    )


def close(expected):
    return approx(expected, rel=1e-3, abs=1e-2)


def coal_and_wind():
    units = {"wind": expandable(0, 219, profile="w"), "coal": plant(150, 20, co2_t_per_mwh=1)}
    return make_case(named(units), [100] * 4, availability={"w": [0.5] * 4})


@by_each_method
@pytest.mark.parametrize("periods", [{}, HALVES], ids=["one period", "two"])
def test_the_price_of_energy_holds_the_carbon_price(method, periods):
    """Wind costs 219,000 / 4,380 = 50 a MWh, so coal at 20 pays 30 for its tonne."""
    result = study(coal_and_wind(), emission_cap_t=438e3, method=method, **periods)
    assert list(result["zones"]["price"]) == close([50] * 4)
    assert list(result["zones"]["long_run_price"]) == close([50] * 4)
    assert convex(result)["average_price"] == close([50])
    assert convex(result)["economics"]["wind"]["profit"] == approx([0], abs=1e4)
    assert accounts(result).at["coal", "carbon_cost"] == close(30 * 438e3)
    wind = accounts(result).loc["wind", ["capture_price", "lcoe", "capacity_factor"]]
    assert list(wind) == close([50, 50, 0.5])


@by_each_method
def test_a_peaker_earns_its_cost_in_the_peak_and_a_dearer_one_is_told_its_worth(method):
    units = {"base": expandable(20, 200), "peak": expandable(100, 40), "dear": expandable(150, 90)}
    result = study(make_case(named(units), [50] * 23 + [100]), method=method)
    earned, peak = convex(result)["economics"], 100 + 40e3 / 365
    assert result["zones"]["long_run_price"].iloc[-1] == close(peak)
    assert earned["peak"]["revenue"] + earned["base"]["revenue"] == close([3.825 * M, 18.76 * M])
    worth = accounts(result)["break_even_cost_per_kw"]
    assert worth.dropna().to_dict() == close({"dear": (peak - 150) * 365 / 1e3})


@by_each_method
def test_firm_capacity_is_paid_the_cost_of_the_last_turbine(method):
    units = {
        "old": plant(110, 30),
        "gt": expandable(90, 60),
        "half": expandable(99, 70, capacity_credit=0.5),
    }
    result = study(make_case(named(units), [100] * 2), capacity_margin=0.2, method=method)
    assert convex(result)["capacity_price"] == close([60])
    assert convex(result)["economics"]["old"]["profit"] == close([6.6 * M])
    assert accounts(result).at["half", "break_even_cost_per_kw"] == close(30)


@by_each_method
@pytest.mark.parametrize("basis", ["demand", "generation"])
def test_a_certificate_pays_what_wind_costs_more_than_gas(method, basis):
    """One more MWh of demand is 0.4 of wind and 0.6 of gas, whichever the share is of."""
    units = {"gas": plant(150, 50), "wind": expandable(0, 300, profile="w", renewable=True)}
    case, wind = make_case(named(units), [100] * 2, availability={"w": [0.5] * 2}), 3e5 / 4380
    result = study(case, renewable_share=0.4, renewable_basis=basis, method=method)
    assert convex(result)["certificate_price"] == close([wind - 50])
    assert convex(result)["average_price"] == close([0.4 * wind + 0.6 * 50])
    assert convex(result)["average_short_run_price"] == close([0.4 * wind + 0.6 * 50])
    assert list(accounts(result)["profit"]) == approx([0, 0], abs=1e4)


@by_each_method
def test_nobody_pays_the_penalty_on_lost_load(method):
    case = make_case({"g": plant(90, 60, fixed_cost_per_kw=87.6)}, [100] * 4)
    result = study(case, method=method, **HALVES)
    plan = convex(result)
    assert plan["revenue_requirement"] + plan["tariff"] == near([55.188 * M, 70])
    assert list(result["costs"]["cost_per_mwh"]) == near([70])
    assert plan["penalty_hours"] == plan["short_run_penalty_hours"] == [YEAR]
    assert plan["average_price_without_penalties"] == [None]
    assert "A MWh costs 70.0 $" in " ".join(result.summary["findings"])


@by_each_method
def test_an_asset_has_its_own_cost_of_capital(method):
    """1,000 at 5% is 80.24 a year, and 900 at 10% is 105.71."""
    new = {"status": "expandable", "lifetime_years": 20}
    units = {
        "private": new | {"capital_cost_per_kw": 900},
        "public": new | {"capital_cost_per_kw": 1000, "technology": "state"},
    }
    case = make_case(units, [100] * 2, technologies=[{"technology": "state", "wacc": 0.05}])
    plan = convex(study(case, wacc=0.1, method=method))
    assert [plan["validated_cost"], *plan["capital_spent"]] == near([8_024_258.719, 100 * M])


def test_a_wacc_above_one_is_taken_for_percent():
    with pytest.raises(CaseError, match=r"(?s)wacc.*percent"):
        make_case({"g": expandable(10, 50, wacc=7)}, [100])


def test_an_annual_cost_of_existing_plant_counts_in_the_tariff_alone():
    units = {"old": plant(50, 10, annual_cost_per_kw=87.6), "new": expandable(10, 175.2)}
    plan = convex(study(make_case(named(units), [100] * 2)))
    assert [plan["validated_cost"] / 100 / YEAR, *plan["tariff"]] == near([20, 25])
    assert plan["economics"]["old"]["profit"] == near([50 * 175.2e3])
    assert plan["capital_spent"] == [None]
    assert "new cannot be worked back" in plan["capital_spent_null_reason"]


def test_a_cap_that_cannot_be_met_has_a_penalty_and_no_price():
    result = study(make_case({"coal": plant(150, 20, co2_t_per_mwh=1)}, [100]), emission_cap_t=1e5)
    words = " ".join(result.summary["findings"])
    assert convex(result)["carbon_price_is_penalty"] == [True]
    assert convex(result)["penalty_hours"] == convex(result)["short_run_penalty_hours"] == [YEAR]
    assert "The limit on emissions has no price" in words and "a tonne" not in words


def test_a_binary_plan_says_why_it_has_no_long_run_prices():
    result = study(coal_and_wind(), formulations=["convex", "binary"])
    binary = result.summary["formulations"]["binary"]
    assert (binary["average_price"], binary["economics"]) == ([None], None)
    assert "integer unit commitment" in binary["prices_null_reason"]
    assert binary["tariff"] == near([20])


@by_each_method
def test_stored_water_is_priced_at_the_plant_that_it_displaces(method):
    """In the first period the dam alone runs, on water that would save gas in the second."""
    dam = plant(100, 0, profile="rain", reservoir=True, reservoir_mwh=1e4)
    case = make_case(
        {"dam": dam, "gas": plant(100, 70)}, [20, 20, 130, 130], availability={"rain": [0.4] * 4}
    )
    result = study(case, method=method, **HALVES)
    assert list(result["zones"]["price"]) == close([70] * 4)
    assert accounts(result).at["dam", "energy_revenue"] == close(70 * 40 * YEAR)


def test_merged_plants_and_lines_each_have_their_own_accounts():
    """The line is full in the second hour, when b pays 80 and a pays 10."""
    units = {
        "day": plant(40, 0, profile="day"),
        "night": plant(10, 0, profile="night"),
        "coal": plant(200, 10),
        "oil": plant(100, 80, bus="b"),
    }
    lines = [line(capacity_mw=30), line("ba", capacity_mw=50, reverse_capacity_mw=10)]
    shares = {"day": [1, 0.5], "night": [0, 1]}
    case = make_case(units, {"a": [50, 50], "b": [10, 60]}, availability=shares, lines=lines)
    earned = accounts(study(case))["energy_revenue"] / (YEAR / 2)
    assert earned[["day", "night", "ab", "ba"]].tolist() == near([600, 100, 30 * 70, 10 * 70])


def test_reserve_and_trade_have_their_accounts():
    """Coal gives up 20 MW, which gas makes for 30 more, to hold reserve. It is paid that."""
    units = named({"coal": plant(100, 20), "gas": plant(100, 50)})
    case = make_case(
        units,
        [150] * 2,
        reserves=[{"reserve": "spin", "direction": "up", "mw": 20, "technologies": "coal"}],
        markets=[{"market": "abroad", "bus": "a", "import_mw": 10, "export_mw": 0}],
        market_prices={"time": [0, 1], "abroad": [30, 40]},
    )
    earned = accounts(study(case))
    assert earned.at["coal", "reserve_revenue"] == near(20 * 30 * YEAR)
    assert earned.at["abroad", "profit"] == near(10 * 15 * YEAR)


def linear_study(seed, hours=6):
    rng = np.random.default_rng(seed)
    green = {"renewable": True, "capacity_credit": 0.2}
    water = {"reservoir": True, "reservoir_mwh": rng.uniform(30, 90), "renewable": True}
    units = {
        "coal": expandable(20, rng.uniform(40, 70), co2_t_per_mwh=1),
        "gas": expandable(
            3, rng.uniform(20, 40), co2_t_per_mwh=0.4, fuel="gas", heat_rate=7, bus="b"
        ),
        "wind": expandable(0, rng.uniform(350, 500), profile="wind", **green),
        "sun": expandable(0, rng.uniform(300, 450), profile="sun", **green),
        "dam": plant(30, 1, bus="b", profile="rain", **water),
    }
    new = {"status": "expandable", "annual_cost_per_kw": rng.uniform(5, 20)}
    case = make_case(
        named(units),
        {zone: rng.integers(30, 100, hours) for zone in "ab"},
        availability={name: rng.random(hours).round(2) for name in ("wind", "sun", "rain")},
        storage=[store(hours=2, charge_efficiency=0.9, **new)],
        lines=[line(capacity_mw=0, efficiency=0.97, **new)],
        fuels=[{"fuel": "gas", "price": 8}],
    )
    case = constrained(
        case,
        firming=(
            {"min": 0},
            term("new_capacity_mw", name="store"),
            term("new_capacity_mw", -0.2, name="wind"),
        ),
        pipeline=({"max": 6e5}, term("fuel", fuel="gas")),
        smog=({"max": 15}, term("output_mw", name="coal"), term("capacity_mw", -0.1, name="gas")),
    )
    settings = {"stages": [2, 3], "discount_rate": 0.05, "demand_growth": 0.03, "carbon_tax": 5}
    settings |= {"emission_cap_t": [5e5, 2e5], "renewable_share": [0.6, 0.3]}
    settings |= {"capacity_margin": 0.15, "reserve_margin": 0.05, "renewable_basis": "demand"}
    settings["periods"] = {"count": ["all", 2, "all"][seed % 3], "hours": 2}
    if seed % 3 == 1:
        settings["link_periods"] = True
    if seed % 3 == 2:
        dry = {"weight": 0.3, "availability_factor": {"dam": 0.4}, "demand_factor": 1.1}
        settings["uncertainty"] = {
            "scenarios": {"usual": {"weight": 0.7}, "dry": dry},
            "risk_weight": 0.5,
        }
    return case, settings


@by_each_method
@pytest.mark.parametrize("seed", range(3))
def test_what_is_built_breaks_even_and_consumers_pay_for_it_all(seed, method):
    case, settings = linear_study(seed)
    result = study(case, method=method, **settings)
    rows, total = result["economics"], convex(result)["objective"]
    worth = rows["stage"].map(result["stages"].set_index("stage")["present_worth"])
    profit = (worth * rows["profit"]).groupby(rows["name"]).sum()
    assert (rows["annuity"].groupby(rows["name"]).sum() > 1e-3 * total / 5).sum() >= 4
    assert profit.drop("dam").abs().max() < 1e-3 * total
    paid = result["payments"].eval("weight * paid").sum()
    assert rows["energy_revenue"].sum() == approx(paid, rel=1e-3)
    checked = {check["check"] for check in result.summary["audit"]["checks"]}
    assert {
        "what is freely built breaks even",
        "consumers pay what assets and limits receive",
    } <= checked


def failures(result, case, settings, table, change):
    spoilt = replace(result, tables=result.tables | {table: change(result[table].copy())})
    return audit(case.view("expansion"), ExpansionSettings.parse(USUAL | settings), spoilt).failures


def test_the_audit_finds_accounts_that_break_either_identity():
    case, settings = coal_and_wind(), {"emission_cap_t": 438e3}
    result = study(case, **settings)

    def paid_more(stream):
        def change(rows):
            rows.loc[rows["name"] == "wind", [stream, "revenue", "profit"]] += 1e5
            return rows

        return failures(result, case, settings, "economics", change)

    assert "what is freely built breaks even" in paid_more("reserve_revenue")
    assert "consumers pay what assets and limits receive" in paid_more("energy_revenue")


@pytest.mark.parametrize("method", ["milp", "benders", "dantzig_wolfe"])
def test_the_full_year_keeps_its_hours_and_the_audit_reads_them(method):
    """Gas at a is at the margin throughout, and oil at b when the line is full."""
    dam = plant(10, 0, profile="rain", reservoir=True, reservoir_mwh=1e5)
    units = named({"gas": plant(200, 40), "dam": dam, "oil": plant(50, 90, bus="b")})
    at_b = [10, 20, 40, 10, 25, 45, 10, 90] * 6
    demand = {"a": [50] * 48, "b": at_b}
    case = make_case(
        units, demand, availability={"rain": [0.5] * 48}, lines=[line("ba", capacity_mw=30)]
    )
    settings = {"periods": {"count": 2, "hours": 2}, "whole_series_method": method}
    result = study(case, **settings, series_by_plant=method == "benders")
    zones, dispatch = result["series_zones"].query("zone == 'b'"), result["series_dispatch"]
    assert convex(result)["whole_series"]["method"] == method
    assert list(zones["price"]) == close([40, 40, 90, 40, 40, 90, 40, 5000] * 6)
    assert list(zones["unserved_mw"]) == near(([0] * 7 + [10]) * 6)
    assert list(zones["price_is_penalty"]) == ([False] * 7 + [True]) * 6
    assert list(-result["series_flows"]["flow_mw"]) == near(list(np.minimum(at_b, 30)))
    assert list(dispatch.query("technology == 'oil'")["output_mw"]) == near(
        [0, 0, 10, 0, 0, 15, 0, 50] * 6
    )
    assert (dispatch["output_mw"].dtype, "name" in dispatch) == (np.float32, method == "benders")
    assert convex(result)["tariff"] == close([(40 * (400 + 165 - 40) + 90 * 75) / (400 + 240)])
    moved = failures(
        result,
        case,
        settings,
        "series_dispatch",
        lambda x: x.assign(output_mw=np.roll(x["output_mw"], 1)),
    )
    assert "power balance over the full year" in moved


def test_the_full_year_and_the_stress_test_can_be_run_in_any_scenario():
    case = make_case({"gas": plant(200, 40)}, [100, 100, 50, 50])
    scenarios = {"usual": {"weight": 0.8}, "boom": {"weight": 0.2, "demand_factor": 1.5}}
    settings = {"periods": {"count": 1, "hours": 2}, "stress_test": {"hours": 4}}
    result = study(
        case, uncertainty={"scenarios": scenarios, "series_scenario": "boom"}, **settings
    )
    assert list(result["series_zones"]["demand_mw"]) == near([150, 150, 75, 75])
    assert result.summary["stress_test"]["operating_cost"]["mean"] == near(112.5 * 40 * YEAR)
    assert "In the scenario 'boom', a MWh costs 40.0 $" in " ".join(result.summary["findings"])
    with pytest.raises(GridwrightError, match="Did you mean 'boom'"):
        study(case, uncertainty={"scenarios": scenarios, "series_scenario": "bom"}, **settings)


def test_the_figures_show_the_summary():
    result = study(coal_and_wind(), emission_cap_t=438e3)
    drawn = {chart.name: chart.figure.axes for chart in draw(result, "$")}
    assert {round(y) for axes in drawn["price_duration"] for y in axes.lines[0].get_ydata()} == {50}
    assert [bar.get_width() for bar in drawn["revenue_and_cost"][0].patches] == close([21.9] * 2)
    assert drawn["capital_and_tariff"][-1].patches[0].get_height() == close(35)
