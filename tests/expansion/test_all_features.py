"""Seeded studies with every feature on: methods that must agree, the audit, and exported plans."""

import numpy as np
import pytest
from pytest import approx

from gridwright import load_case, planned_case, write_case
from gridwright.expansion.audit import audit
from gridwright.expansion.settings import ExpansionSettings
from tests.corrupting import assert_every_number_is_audited
from tests.expansion.drawn import SETTINGS, full_case
from tests.expansion.studies import candidate, expandable, line, near, plan_of, plant, store, study
from tests.helpers import make_case

GAP = 1e-4


def assert_methods_agree(case, **settings):
    whole, parts = (
        plan_of(case, gap=gap, method=method, **settings)
        for method, gap in (("milp", 0), ("benders", GAP))
    )
    best, slack = whole["objective"], 1e-6 * abs(whole["objective"])
    assert (whole["method"], parts["method"]) == ("milp", "benders")
    assert parts["lower_bound"] - slack <= best <= parts["objective"] + slack
    assert parts["objective"] == approx(best, rel=1.01 * GAP)


@pytest.mark.parametrize("seed", range(6))
def test_decomposition_equals_one_milp_with_negative_costs_and_tiny_shortages(seed):
    rng = np.random.default_rng(seed)
    short = 10.0 ** -rng.integers(1, 4) * rng.uniform(1, 9)
    units = {
        "far": plant(1000, 50),
        "near": plant(100, 50, bus="b"),
        "wind": expandable(-rng.integers(1, 30), rng.integers(120, 300), profile="w"),
        "huge": candidate(5000, 60, short * rng.uniform(1, 12), bus="b"),
    }
    case = make_case(
        units,
        {"a": rng.integers(20, 100, 4), "b": [100 + short] * 4},
        availability={"w": rng.uniform(0.1, 0.7, 4)},
        lines=[line(capacity_mw=1e4, status="candidate", annual_cost=rng.uniform(1, 9) * 3e6)],
        storage=[store(status="expandable", hours=4, charge_efficiency=0.8, annual_cost_per_kw=90)],
    )
    assert_methods_agree(case, stages=[2, 3])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_decomposition_by_period_equals_one_model_of_all_hours(seed):
    periods = {"count": 2 if seed == 3 else "all", "hours": 3}
    more = {"emission_budget_t": 2e6, "renewable_basis": "generation"} if seed % 2 else {}
    assert_methods_agree(full_case(seed, 12), **SETTINGS | more, periods=periods, link_periods=True)


@pytest.mark.parametrize("seed", range(3))
def test_under_dispatch_every_hour_in_periods_equals_one_long_period(seed):
    case, settings = full_case(seed, 13), SETTINGS | {"method": "milp"}
    cut = plan_of(case, "dispatch", periods={"count": "all", "hours": 2 + seed}, **settings)
    assert cut["objective"] == approx(plan_of(case, "dispatch", **settings)["objective"], rel=1e-6)


@pytest.mark.slow
def test_every_number_of_the_summary_is_audited():
    settings = SETTINGS | {
        "stages": [5],
        "carbon_tax": 20,
        "emission_cap_t": 3e5,
        "renewable_share": 0.3,
        "stage_demand": "last",
        "emission_budget_t": 1.4e6,
        "periods": {"count": 2, "hours": 2},
        "link_periods": True,
        "stress_test": {"hours": 4, "jobs": 1},
    }
    case = full_case(0)
    result = study(case, **settings)
    parsed = ExpansionSettings.parse(result.provenance["settings"])
    assert_every_number_is_audited(result, lambda own: audit(case.view("expansion"), parsed, own))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_exported_stage_costs_what_the_stage_did(seed, tmp_path):
    case = full_case(seed, 4)
    result = study(case, **SETTINGS, stage_demand=("first", "last")[seed])
    for stage, then in result["stages"].query("formulation == 'convex'").groupby("stage"):
        write_case(planned_case(case, result, stage, "convex"), tmp_path / str(stage))
        own = {k: v[stage - 1] if isinstance(v, list) else v for k, v in SETTINGS.items()}
        again = study(load_case(tmp_path / str(stage)), **own | {"stages": [1], "start_year": None})
        now = again["stages"].iloc[0]
        assert now["investment_cost"] == 0
        for column in ("planned_operating_cost", "fixed_cost", "demand_mwh", "firm_mw"):
            assert now[column] == near(then[column].item()), column


def test_exported_case_has_the_closures_ages_and_costs_of_its_year():
    units = {
        "coal": plant(100, 20, last_year=2034),
        "gas": plant(40, 50, last_year=2045, lifetime_years=40, age_years=10),
        "late": plant(10, 1, first_year=2050),
        "new": {"status": "expandable", "technology": "t", "marginal_cost": 60},
    }
    costs = {"technology": ["t", "t"], "year": [2030, 2040], "annual_cost_per_kw": [90, 50]}
    case = make_case(units, [100], costs=costs)
    table = planned_case(case, study(case, stages=[5, 5], start_year=2030))["generators"]
    assert table["capacity_mw"].to_dict() == near({"gas": 40, "new": 60})
    assert list(table.loc["gas", ["age_years", "last_year"]]) == [15, 10]
    assert table.at["new", "annual_cost_per_kw"] == 70


@pytest.mark.slow
def test_exported_store_cannot_gain_a_charger():
    """Its charger was not worth enlarging for the dear first year alone."""
    new = store(status="expandable", hours=1, annual_cost_per_kw=1, charge_cost_per_kw=100)
    units = {"sun": plant(200, 0, profile="sun"), "gas": {"capacity_mw": 100, "fuel": "gas"}}
    case = make_case(
        units,
        [0, 100],
        availability={"sun": [1, 0]},
        storage=[new | {"capacity_mw": 100, "charge_capacity_mw": 10}],
        fuels=[{"fuel": "gas", "price": 50}],
        fuel_prices=[{"fuel": "gas", "year": 1, "price": 1}],
    )
    exported = planned_case(case, study(case, stages=[1, 9]), 1)
    assert plan_of(exported)["objective"] == near(90 * 50 * 8760 / 2)
