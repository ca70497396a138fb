"""Variants of a study, against arithmetic and against cases edited by hand."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gridwright
from gridwright import GridwrightError
from gridwright.case.reading.folder import read_tables
from gridwright.case.vary import overlaid, scaled
from gridwright.report.ranking import ranked
from gridwright.report.side_by_side import wide
from tests.helpers import YEAR, make_case, run, write_tables

GAS = {"capacity_mw": 100, "fuel": "gas", "technology": "ccgt"}
CLEAN = {"status": "expandable", "annual_cost_per_kw": 400, "lifetime_years": 1}
DEAR_GAS = {"scale": {"fuels.price": {"gas": 2}}}


def gas_or_clean(**tables):
    fuels = {"fuel": ["gas"], "price": [30]}
    return make_case({"gas": GAS, "clean": CLEAN}, [100] * 2, fuels=fuels, **tables)


@pytest.mark.slow
def test_dear_gas_changes_the_plan():
    what_if = {"dear_gas": DEAR_GAS, "longer": {"stages": [2]}}
    result = run(gas_or_clean(), "expansion", discount_rate=0, wacc=0, what_if=what_if)
    base, dear, longer = 100 * 30 * YEAR, 100 * 400e3, 2 * 100 * 30 * YEAR
    summaries = [result.summary, *result.summary["what_if"].values()]
    costs = [summary["formulations"]["convex"]["validated_cost"] for summary in summaries]
    assert costs == approx([base, dear, longer])
    assert list(wide(result["what_if"]).iloc[0]) == approx([base / 1e6, dear / 1e6, longer / 1e6])
    assert wide(result["what_if_built"]).loc["clean"].to_dict() == approx(
        {"base": 0, "dear_gas": 100, "longer": 0}
    )
    regrets = [summary["regret"] for summary in summaries[1:]]
    assert regrets == [approx(2 * base - dear), None]
    assert "Only in some: clean (dear_gas)." in result.summary["what_if_findings"]


@pytest.mark.slow
def test_variant_on_other_hours_says_so_and_is_compared_over_the_whole_series():
    """One period has the mean of 60 MW, and misses the 20 MW of gas that the second hour needs."""
    units = {"free": {"capacity_mw": 60}, "gas": {"capacity_mw": 100, "marginal_cost": 50}}
    what_if = {"finer": {"periods": {"count": 2}}, "same": {"lost_load_cost": 900}}
    periods = {"count": 1, "hours": 1, "keep_peak": False}
    result = run(make_case(units, [40, 80]), "expansion", periods=periods, what_if=what_if)
    (finding,) = (own for own in result.summary["what_if_findings"] if "hours" in own)
    assert "'finer'" in finding and "'same'" not in finding
    costs, cost = wide(result["what_if"]), 20 * 50 * YEAR / 2
    assert [*costs.loc["Validated cost ($)"]] == approx([0, cost, 0])
    assert [*costs.loc["Cost over the whole series ($)"]] == approx([cost] * 3)


@pytest.mark.slow
def test_regret_holds_what_the_base_plan_builds_and_closes(tmp_path):
    closable = GAS | {"can_retire": True, "fixed_cost_per_kw": 10}
    fuels = {"fuel": ["gas"], "price": [60]}
    case = make_case({"gas": closable, "clean": CLEAN}, [100] * 2, fuels=fuels)

    def laid_over(name, text):
        return {"overlay": str(write_tables(tmp_path / name, generators=text))}

    what_if = {  # the base plan builds 100 MW for 40 million, and closes the gas plant
        "cheap gas": {"scale": {"fuels.price": 0.5}},
        "dear plant": {"scale": {"generators.annual_cost_per_kw": 2}},
        "growth": {"scale": {"demand": 1.01}},
        "no room": laid_over("a", "generator,max_capacity_mw\nclean,99\n"),
        "must stay": laid_over("b", "generator,can_retire\ngas,no\n"),
        "no clean": laid_over("c", "generator,status,capacity_mw\nclean,existing,0\n"),
    }
    variants = run(case, "expansion", what_if=what_if).summary["what_if"]
    assert [own["regret"] for own in variants.values()] == [
        approx(40e6 - (100 * 30 * YEAR + 1e6)),
        approx(80e6 - (100 * 60 * YEAR + 1e6)),
        approx(5000 * YEAR - 400e3),
        None,
        None,
        None,
    ]
    assert variants["growth"]["warnings"] == ["The base plan would shed 8,760 MWh in all."]
    for name, why in (
        ("no room", "more of clean"),
        ("must stay", "closes gas"),
        ("no clean", "differ"),
    ):
        assert why in variants[name]["null_reason"]


@pytest.mark.parametrize(
    ("seed", "periods"),
    [(0, None), (1, {"count": "all", "hours": 4}), (2, {"count": 2, "hours": 4, "refine": True})],
)
@pytest.mark.slow
def test_variant_that_changes_nothing_has_no_regret(seed, periods):
    random = np.random.default_rng(seed)
    unit = {"capacity_mw": 40, "marginal_cost": 50, "startup_cost": 300, "ramp_mw_per_h": 15}
    new = unit | {"status": "candidate", "annual_cost_per_kw": 30, "lifetime_years": 2}
    case = make_case(
        {
            "old": unit,
            "a": new,
            "b": new,
            "wind": CLEAN | {"profile": "w", "annual_cost_per_kw": 90},
        },
        random.uniform(40, 90, 12),
        availability={"w": random.uniform(0, 1, 12)},
        storage=[{"storage": "s", "bus": "a", "hours": 2, **CLEAN, "annual_cost_per_kw": 20}],
    )
    settings = {"stages": [2, 1], "periods": periods, "validation": {"mip_gap": 0}}
    result = run(case, "expansion", what_if={"same": {"currency": "€"}}, **settings)
    cost = result.summary["best"]["validated_cost"]
    assert result.summary["what_if"]["same"]["regret"] == approx(0, abs=1e-4 * cost)


@pytest.mark.parametrize(
    ("analysis", "settings", "variant", "expected"),
    [
        ("valuation", {}, DEAR_GAS, [100 * 30 * YEAR, 100 * 60 * YEAR]),
        ("portfolio", {"fuel_draws": 2, "replicates": 0}, DEAR_GAS, [100 * 30 * YEAR, 100 * 400e3]),
        (
            "pathway",
            {"years": 1, "discount_rate": 0},
            {"scale": {"demand": 0.5}},
            [2 * 100 * 30 * YEAR, 2 * 50 * 30 * YEAR],
        ),
        ("adequacy", {}, {"scale": {"generators.capacity_mw": {"ccgt": 0.9}}}, [0, YEAR]),
    ],
)
def test_every_analysis_has_variants(analysis, settings, variant, expected):
    table = run(gas_or_clean(), analysis, what_if={"base": variant}, **settings)["what_if"]
    first = wide(table).iloc[0]
    assert list(first.index) == ["base study", "base"]
    assert list(first * (1e6 if "million" in first.name else 1)) == approx(expected)


def test_overlay_on_a_read_case_equals_one_read_with_it(tmp_path):
    below = write_tables(
        tmp_path / "below",
        buses="bus,demand_mw\na,5\nb,\n",
        lines="line,from_bus,to_bus\nfree,a,b\n",
        technologies="technology,marginal_cost\nccgt,7\n",
        generators="generator,bus,technology,capacity_mw,marginal_cost\nx,a,ccgt,9,\ny,b,ccgt,9,7\n",
        demand="time,a\n2030-03-31T00:00+01:00,4\n2030-03-31T01:00+01:00,5\n",
    )
    above = write_tables(
        tmp_path / "above",
        technologies="technology,marginal_cost,startup_cost\nccgt,8,100\n",
        generators="generator,bus,technology,capacity_mw\nz,a,ccgt,3\n",
    )
    later = overlaid(gridwright.load_case(below), [read_tables(above)])
    at_once = gridwright.load_case(below, overlay=above)
    assert list(later["generators"]["marginal_cost"]) == [8, 7, 8]
    assert later.origins == at_once.origins
    for name, table in at_once.tables.items():
        pd.testing.assert_frame_equal(later[name], table)

    at_once.save(tmp_path / "cleaned")
    with pytest.raises(GridwrightError, match="would not reach them"):
        overlaid(gridwright.load_case(tmp_path / "cleaned"), [read_tables(above)])


def test_name_comes_before_technology_and_stand_ins_follow():
    case = make_case(
        {"x": GAS | {"marginal_cost": 1}, "y": GAS | {"marginal_cost": 1}, "z": GAS},
        [5],
        fuels={"fuel": ["gas"], "price": [30]},
        fuel_prices={"fuel": ["gas"], "year": [3], "price": [40]},
        cost_curves={"generator": ["z"], "marginal_cost": [5]},
    )
    new = scaled(case, {"generators.marginal_cost": {"ccgt": 2, "y": 3}, "fuels.price": 1.5})
    assert list(new["generators"]["marginal_cost"]) == [2, 3, 0]
    assert list(new["cost_curves"]["marginal_cost"]) == [10]
    assert [new["fuels"]["price"].item(), new["fuel_prices"]["price"].item()] == [45, 60]
    assert case["fuels"]["price"].item() == 30


@pytest.mark.parametrize(
    ("scale", "message"),
    [
        ({"fuel.price": 2}, "Did you mean 'fuels'"),
        ({"fuels.prize": 2}, "Did you mean 'price'"),
        ({"fuels.price": {"gass": 2}}, "Did you mean 'gas'"),
        ({"generators.bus": 2}, "no column of numbers 'bus'"),
        ({"generators.capital_cost_per_kw": 2}, "a factor changes nothing"),
        ({"buses.demand_mw": 2}, "Scale 'demand'"),
        ({"demand": {"a": 2}}, "give one factor"),
        ({"storage.discharge_efficiency": 1.5}, "discharge_efficiency"),
    ],
)
def test_scale_that_cannot_do_what_it_says_is_refused(scale, message):
    case = gas_or_clean(storage=[{"storage": "s", "bus": "a", "capacity_mw": 1, "hours": 1}])
    with pytest.raises(GridwrightError, match=message):
        run(case, "expansion", what_if={"odd": {"scale": scale}})


def test_time_limit_is_the_first_warning_and_then_comes_a_failed_variant():
    what_if = {
        "odd": {"hydrology": {"source": "history"}},
        "late": {"solver": {"time_limit_s": 1e-9}},
    }
    settings = {"fuel_draws": 2, "replicates": 0, "frontier_points": 1, "lost_load_cost": 40}
    case = scaled(gas_or_clean(), {"demand": 2})  # shedding is cheaper than building
    summary = run(case, "portfolio", what_if=what_if, **settings).summary
    assert list(summary["what_if"]) == ["late"]
    assert "inflow_history" in summary["failed_parts"]["what_if.odd"]
    for warnings in (summary["warnings"], [group.first for group in ranked(summary, [])]):
        kinds = [re.search("time limit|what_if.odd|$", warning)[0] for warning in warnings]
        assert [*dict.fromkeys(kinds)] == ["time limit", "what_if.odd", ""]
