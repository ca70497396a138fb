"""The planner's own constraints, against arithmetic and against the extensive form."""

import os
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from pytest import approx

from gridwright import planned_case
from gridwright.expansion.audit import audit
from gridwright.expansion.settings import ExpansionSettings
from gridwright.report.workbook import write_workbook
from tests.expansion.drawn import SETTINGS, full_case
from tests.expansion.own_constraints import constrained, drawn_constraints, solved, term
from tests.expansion.studies import (
    M,
    by_each_method,
    candidate,
    convex,
    expandable,
    line,
    near,
    plant,
    store,
    study,
)
from tests.helpers import YEAR, make_case, run

SEEDS = range(int(os.environ.get("GRIDWRIGHT_TEST_SEEDS", 2)))
GAS = [{"fuel": "gas", "price": 25}]
HALF = {"wind": [0.5] * 4}
TWO_STAGES = {"stages": [5, 5], "start_year": 2030}


def wind(per_kw, **columns):
    return expandable(0, per_kw, profile="wind", technology="wind", **columns)


def gas_and_oil(demand=(100,) * 4, **constraints):
    units = {"cc": plant(100, 0, fuel="gas", heat_rate=2), "oil": plant(100, 110)}
    return constrained(make_case(units, list(demand), fuels=GAS), **constraints)


def gas_and_wind(costs, **constraints):
    units = {
        "gas": plant(100, 50),
        "wind": wind(None, **costs) if isinstance(costs, dict) else wind(costs),
    }
    return constrained(make_case(units, [100] * 4, availability=HALF), **constraints)


def worked_cases():
    """By name: the case, its settings, its cost, and the price in the last stage."""
    pipeline = {"max": 876e3}, term("fuel", fuel="gas")
    fuelled = {
        "coal": plant(120, 20, co2_t_per_mwh=1),
        "cc": plant(120, 0, fuel="gas", heat_rate=2, co2_t_per_mwh=0.4),
        "clean": plant(120, 120),
    }
    dams = {"oil": plant(200, 100), "high": candidate(100, 10, 100), "low": candidate(100, 20, 50)}
    windy = {"wind": plant(200, 0, profile="wind", technology="wind"), "gas": plant(100, 50)}
    zones = {"gas": plant(200, 50), "wind a": wind(250), "wind b": wind(300, bus="b")}
    return {
        # The gas makes half the energy. One more unit of it would save (110 − 50) / 2.
        "gas supply": (gas_and_oil(c=pipeline), {}, 70.08 * M, 30),
        # From 2035, 80 MW must stand. Each costs 300,000 a year and saves 219,000.
        "mandate": (
            gas_and_wind(300, c=({"min": 80, "year": 2035}, term("capacity_mw", name="wind"))),
            TWO_STAGES,
            470.4 * M,
            81e3,
        ),
        # 60 M buy 60 MW. A further million would save 219,000 a year, and cost 50,000.
        "capital budget": (
            gas_and_wind(
                {"capital_cost_per_kw": 1000, "lifetime_years": 20},
                c=({"max": 60 * M}, term("investment")),
            ),
            {},
            33.66 * M,
            0.169,
        ),
        # Both would pay. The high dam costs 18.76 M a year, and the low one 22.52 M.
        "one of two": (
            constrained(make_case(dams, [200] * 4), c=({"max": 1}, term("built", name="high;low"))),
            {},
            106.36 * M,
            0,
        ),
        # Wind may serve 75% of each hour, whatever room the other hours have.
        "most from inverters": (
            constrained(
                make_case(windy, [60] * 4, availability={"wind": [1, 1, 0.1, 0.1]}),
                c=({"max": 0}, term("output_mw", technology="wind"), term("demand_mw", -0.75)),
            ),
            {},
            (15 + 40) / 2 * 50 * YEAR,
            50 * YEAR / 2,
        ),
        # Gas makes 50%, coal the 30% that the cap leaves, and clean plant 20%. A tonne is worth
        # 120 − 20, and a unit of gas (120 − 50 − 40) / 2.
        "two yearly limits": (
            constrained(make_case(fuelled, [80, 80, 120, 120], fuels=GAS), c=pipeline),
            {"emission_cap_t": 438e3, "periods": {"count": "all", "hours": 2}},
            48.18 * M,
            15,
        ),
        # Zone b makes 40% of its demand from 80 MW of wind, each 81,000 a year dearer than gas.
        "zonal target": (
            constrained(
                make_case(
                    zones,
                    {"a": [100] * 4, "b": [100] * 4},
                    availability=HALF,
                    lines=[line(capacity_mw=500)],
                ),
                c=(
                    {"min": 0},
                    term("generation_mwh", technology="wind", zone="b"),
                    term("demand_mwh", -0.4, zone="b"),
                ),
            ),
            {},
            94.08 * M,
            81e3 / (YEAR / 2),
        ),
    }


@pytest.fixture(scope="module")
def worked():
    return worked_cases()


@by_each_method
def test_worked_cases_have_their_costs_and_prices(worked, method):
    for name, (case, settings, cost, price) in worked.items():
        summary, rows, _ = solved(case, method=method, **settings)
        found = summary["objective"], rows["price"].iloc[-1], rows["missed"].max()
        assert found == approx((cost, price, 0), rel=1e-4), name


def test_a_mandate_is_reported_audited_and_shown(worked, tmp_path):
    case, settings, cost, price = worked["mandate"]
    result = study(case, **settings, what_if={"free": {"drop_constraints": "c"}})
    assert convex(result)["validated_cost"] == near(cost)
    figures = {"value": near([0, 80]), "missed": [0, 0], "price": near([0, price])}
    assert convex(result)["constraints"] == {"c": figures}
    said = "The constraint 'c' binds in 2035. One MW tighter would cost 81,000 $ a year."
    assert said in result.summary["findings"]
    assert result.summary["what_if"]["free"]["best"]["validated_cost"] == near(500 * 100 * YEAR)
    write_workbook(result, case, "plan", tmp_path / "plan.xlsx")
    headings, _, last = [*openpyxl.load_workbook(tmp_path / "plan.xlsx")["Limits"].values][1:]
    assert last[headings.index("Price")] == near(price)


@pytest.mark.slow
def test_the_audit_adds_up_each_constraint_again():
    case = gas_and_oil(
        [60, 100],
        pipeline=({"max": 876e3}, term("fuel")),
        floor=({"min": 20}, term("output_mw", name="oil")),
        size=({"min": 250, "penalty": 7}, term("capacity_mw")),
    )
    result = study(case)
    settings = ExpansionSettings.parse(result.provenance["settings"])
    assert not audit(case, settings, result).failures
    for row in range(3):
        terms = case["constraint_terms"].assign(coefficient=1 + 0.01 * np.eye(3)[row])
        other = replace(case, tables=case.tables | {"constraint_terms": terms})
        assert "the planner's constraints" in audit(other, settings, result).failures
    for figures in convex(result)["constraints"]["floor"].values():
        figures[0] += 1
    stated = {"stated value", "stated missed", "stated price"}
    assert {*audit(case, settings, result).failures} == stated


def test_an_inertia_floor_keeps_a_whole_unit_on():
    """One unit gives 500 MWs, and must run at its minimum of 40 MW all year."""
    gas = plant(200, 50, unit_size_mw=100, min_output_mw=40, inertia_s=5)
    case = make_case(
        {"wind": plant(200, 0, profile="w"), "gas": gas}, [100] * 4, availability={"w": [1] * 4}
    )
    result = study(constrained(case, c=({"min": 400}, term("inertia_mws"))))
    assert result.summary["best"]["validated_cost"] == near(17.52 * M)
    assert convex(result)["objective"] == near(0.8 * 17.52 * M)
    assert convex(result)["constraints"]["c"]["value"] == near([500])
    assert not result.summary["unused"]


def test_constraints_that_contradict_are_missed_and_named():
    case = gas_and_oil(
        most=({"max": 30}, term("output_mw", name="cc")),
        contract=({"min": 876e3, "penalty": 25}, term("fuel")),
        size=({"min": 250, "penalty": 7}, term("capacity_mw")),
        late=({"max": 1, "year": 3}, term("fuel")),
    )
    result = study(case)
    missed = {name: x["missed"][0] for name, x in convex(result)["constraints"].items()}
    assert missed == near({"most": 0, "contract": 40 * YEAR, "size": 50, "late": 0})
    assert convex(result)["validated_cost"] == near((100 * 25 + 70 * 110) * YEAR + 50 * 7)
    warnings = " ".join(result.summary["warnings"])
    assert "misses the constraint 'contract' by 350,400 a year" in warnings
    assert "misses the constraint 'size' by 50 MW" in warnings
    assert "'late' has bounds from 3 that hold in no stage" in warnings


@by_each_method
def test_a_bound_far_out_of_reach_or_in_any_unit_is_still_solved(method):
    for unit in (1e-6, 1e6):
        pipeline = {"max": 876e3 * unit}, term("fuel", unit)
        summary, rows, _ = solved(
            gas_and_oil(c=pipeline), method=method, periods={"count": "all", "hours": 2}
        )
        assert (summary["objective"], rows["price"].item() * unit) == near((70.08 * M, 30))
    case = gas_and_oil(c=({"min": 1e9}, term("generation_mwh", name="oil")))
    rows = solved(case, method=method, periods={"count": "all", "hours": 2})[1]
    assert rows["missed"].item() == near(1e9 - 100 * YEAR)


@by_each_method
@pytest.mark.slow
def test_take_or_pay_wastes_no_fuel_along_a_cost_curve(method):
    """At 40 and 80 MW the unit burns 80 and 180 an hour, which is 70 less than the contract's."""
    curve = {"generator": "cc", "no_load_heat": [0, -60], "heat_rate": [2, 3]}
    case = make_case({"cc": plant(100, 0, fuel="gas")}, [40, 80], fuels=GAS, cost_curves=curve)
    case = constrained(case, c=({"min": 200 * YEAR, "penalty": 25}, term("fuel")))
    plan = convex(study(case, method=method, periods={"count": "all", "hours": 1}))
    assert plan["validated_cost"] == near(200 * 25 * YEAR)
    assert plan["constraints"]["c"]["missed"] == near([70 * YEAR])


def test_load_is_shed_before_a_constraint_with_no_penalty_is_missed():
    case = gas_and_oil([150] * 2, c=({"max": 0}, term("fuel")))
    summary, rows, _ = solved(case, lost_load_cost=1000)
    assert (summary["objective"], rows["missed"].item()) == near(((100 * 110 + 50e3) * YEAR, 0))


def test_a_minimum_is_not_met_with_water_that_is_not_there():
    units = {"dam": plant(100, 0, profile="rain", reservoir=True), "gas": plant(100, 50)}
    case = make_case(units, [100] * 4, availability={"rain": [0.2] * 4})
    case = constrained(case, c=({"min": 50 * YEAR}, term("generation_mwh", name="dam")))
    rows = solved(case, periods={"count": "all", "hours": 2})[1]
    assert rows["missed"].item() == near(30 * YEAR)


def test_like_assets_stay_apart_where_a_term_tells_them_apart():
    """One of each pair is limited, so the other does all and the limits cost nothing."""
    units = {f"new {n}": candidate(50, 10, 1) for n in "12"} | {"oil": plant(200, 100, bus="b")}
    units |= {f"sun {n}": plant(40, 0, profile="sun") for n in "12"}
    case = make_case(
        units,
        {"a": [0, 0], "b": [10, 80]},
        availability={"sun": [1, 0]},
        storage=[store(storage=f"store {n}", capacity_mw=30, hours=1) for n in "12"],
        lines=[line(line=f"line {n}", capacity_mw=80) for n in "12"],
    )
    for n in "12":
        limits = {
            "built": ({"max": 0}, term("built", name=f"new {n}")),
            "sun": ({"max": 0}, term("generation_mwh", name=f"sun {n}")),
            "store": ({"max": 0}, term("output_mw", name=f"store {n}")),
            "line": ({"min": 0, "max": 0}, term("flow_mw", name=f"line {n}")),
        }
        summary = solved(constrained(case, **limits), link_from_hours=3)[0]
        assert summary["objective"] == near(50e3 + 50 * 10 * YEAR / 2)


def test_a_unit_that_is_free_to_run_is_still_taken_offline():
    summary = solved(gas_and_oil(c=({"max": 0}, term("online_mw", name="cc"))))[0]
    assert summary["objective"] == near(100 * 110 * YEAR)


@pytest.mark.slow
def test_constraints_hold_in_each_scenario_over_the_full_year_and_in_the_stress_test():
    case = gas_and_oil(
        [60, 60, 100, 100] * 2,
        pipeline=({"max": 876e3}, term("fuel")),
        oil=({"max": 35, "penalty": 1}, term("output_mw", name="oil")),
    )
    scenarios = {"usual": {"weight": 0.7}, "high": {"weight": 0.3, "demand_factor": 1.25}}
    result = study(
        case,
        periods={"count": 2, "hours": 2},
        uncertainty={"scenarios": scenarios, "validate": 1},
        stress_test={"hours": 4},
    )
    assert result["limits_by_scenario"].query("constraint == 'pipeline'")["value"].tolist() == near(
        [876e3] * 2
    )
    assert result["limits"].set_index("constraint").at["oil", "scenario"] == "high"
    year = result["series_limits"].set_index("constraint")
    assert (year.at["pipeline", "value"], year.at["oil", "missed"]) == near((876e3, 0))
    assert convex(result)["whole_series"]["cost"] == near((50 * 50 + 30 * 110) * YEAR)
    assert result["stress"]["missed_constraints"].tolist() == ["", ""]


@pytest.mark.slow
def test_alternatives_keep_constraints_and_a_planned_case_those_on_operation():
    case = gas_and_wind(
        200,
        size=({"min": 50, "max": 60}, term("capacity_mw", name="wind")),
        use=({"max": 0}, term("output_mw", name="wind"), term("capacity_mw", -0.48, name="wind")),
    )
    result = study(case, alternatives={"slack": 0.5})
    assert result.summary["alternatives"]["wind"] == near({"min_mw": 50, "max_mw": 60})
    then = planned_case(case, result)
    assert then["constraints"][["constraint", "max"]].to_numpy().tolist() == [["use", near(28.8)]]
    assert solved(then)[0]["objective"] == near((100 - 28.8) * 50 * YEAR)


@pytest.mark.slow
def test_the_table_of_limits_prices_those_of_the_settings():
    """Coal is held to half of 100 MW by the budget, and the peaker to 10% of its 100 MW."""
    units = {
        "coal": plant(100, 20, co2_t_per_mwh=1),
        "peaker": plant(100, 30, max_capacity_factor=0.1),
        "bio": plant(100, 80, renewable=True),
        "gas": plant(100, 50),
        "spare": expandable(500, 40),
    }
    asked = {"emission_cap_t": 60 * YEAR, "emission_budget_t": 100 * YEAR, "renewable_share": 0.2}
    result = study(make_case(units, [100] * 2), stages=[2], capacity_margin=3.5, **asked)
    assert result["limits"].set_index("constraint")[["value", "price"]].T.to_dict("list") == {
        "emission cap": near([50 * YEAR, 0]),
        "emission budget": near([100 * YEAR, 30]),
        "renewable share": near([20 * YEAR, 30]),
        "energy of peaker": near([10 * YEAR, 20]),
        "capacity margin": near([450, 40e3]),
    }


def drawn(seed):
    """A linear study, so that a price is the slope of its cost."""
    case = full_case(seed)
    units, lines = case["generators"].assign(can_retire=False), case["lines"]
    units.loc["gt", "unit_size_mw"] = np.nan
    tables = {"generators": units, "lines": lines}
    for name, table in tables.items():
        grows = table["status"] == "candidate"
        table = table.assign(status=table["status"].mask(grows, "expandable"))
        tables[name] = table.assign(
            capacity_mw=table["capacity_mw"].mask(grows & (name == "generators"), 0)
        )
    constraints = {
        k: x for k, x in drawn_constraints(seed, 1 + (seed > 1)).items() if k != "stage 4"
    }
    settings = {k: SETTINGS[k] for k in ("start_year", "stages", "discount_rate", "wacc")}
    settings |= {"periods": {"count": 2, "hours": 2}, "link_periods": seed % 3 == 2}
    if seed % 2:
        scenarios = {"usual": {"weight": 0.7}, "high": {"weight": 0.3, "demand_factor": 1.1}}
        settings["uncertainty"] = {"scenarios": scenarios}
    return replace(case, tables=case.tables | tables), constraints, settings


def moved(case, name, by):
    rows = case["constraints"]
    shift = by * (rows["constraint"] == name)
    rows = rows.assign(min=rows["min"] + shift, max=rows["max"] - shift)
    return replace(case, tables=case.tables | {"constraints": rows})


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_benders_equals_the_extensive_form_and_each_price_is_a_slope(seed):
    """Cost is convex in a bound, so a price lies between the slopes on its two sides."""
    case, constraints, settings = drawn(seed)
    case = constrained(case, **constraints)
    exact, rows, worth = solved(case, 0, method="milp", **settings)
    parts, estimates, _ = solved(case, 1e-7, method="benders", **settings)
    cost = exact["objective"]
    assert (parts["method"], parts["objective"]) == ("benders", approx(cost, rel=1e-6))
    assert rows["price"].max() > 0
    for name, (_, first, *_) in constraints.items():
        step = {"investment": 1e5, "year": 300}.get(
            first["quantity"], 300 if "year" in name else 0.1
        )
        less, more = (
            (solved(moved(case, name, by), 0, method="milp", **settings)[0]["objective"] - cost)
            / by
            for by in (-step, step)
        )
        for found, error in ((rows, 1e-9), (estimates, 2e-7)):
            price = found.loc[name, "price"].groupby("stage").first() @ worth
            assert less - error * cost / step <= price <= more + error * cost / step, name


@pytest.mark.slow
def test_workers_keep_constraints(worked):
    case, settings, cost, price = worked["two yearly limits"]
    case = constrained(case, hourly=({"max": 100}, term("output_mw", name="cc")))
    solver = {"mip_gap": 1e-6, "threads": 1, "workers": 1}
    plan = convex(run(case, "expansion", solver, method="benders", **settings))
    assert (plan["validated_cost"], *plan["constraints"]["c"]["price"]) == approx(
        (cost, price), 1e-3
    )
