"""Representative periods that come with a case."""

import json

import pandas as pd
import pytest
from pytest import approx

from gridwright import GridwrightError, load_case, planned_case, write_case
from tests.helpers import YEAR, make_case, run

GAS = {"gas": {"capacity_mw": 100, "marginal_cost": 10}}
# The last two hours are in no period. The mean demand is (3 × 15 + 1 × 50) / 4 = 23.75 MW.
DEMAND, COST = [10, 20, 40, 60, 99, 99], 23.75 * YEAR * 10
PERIODS = {"start": [0, 2], "hours": [2, 2], "weight": [3, 1]}


def weighted(generators=GAS, periods=PERIODS, **tables):
    return make_case(generators, DEMAND, periods=periods, **tables)


def plan(case, **settings):
    result = run(case, "expansion", formulations=["dispatch"], **settings)
    return result, result.summary["formulations"]["dispatch"]["objective"]


def test_expansion_uses_them_unless_it_has_its_own():
    assert plan(weighted())[1] == approx(COST)
    result, cost = plan(weighted(), periods=[{"start": 4, "hours": 2}])
    assert cost == approx(99 * YEAR * 10)
    assert [entry["table"] for entry in result.summary["unused"]] == ["periods"]


def test_portfolio_uses_them():
    result = run(weighted(), "portfolio", fuel_draws=2, replicates=0)
    assert list(result["hours"]["weight"]) == approx([YEAR * w / 8 for w in (3, 3, 1, 1)])


@pytest.mark.parametrize("blocks", [None, {"count": 1}, {"day": {"hours_of_day": [0, 24]}}])
def test_load_blocks_are_weighted(blocks):
    result = run(weighted(), "valuation", security="none", blocks=blocks)
    assert result.summary["base_cost"] == approx(COST)


def test_pathway_weights_its_hourly_check_too():
    policies = run(weighted(), "pathway", years=1, blocks={"count": 1}).summary["policies"]
    (check,) = [policy["hourly_check"] for policy in policies.values()]
    assert (check["running_cost"], check["extra_running_cost"]) == approx((COST, 0), abs=1)


def test_adequacy_says_that_it_does_not_use_them():
    alone = run(weighted(), "adequacy", max_years=2).summary["unused"]
    assert "periods" in [entry["table"] for entry in alone]
    within = plan(weighted(), adequacy={"max_years": 2})[0].summary["warnings"]
    assert any("periods are not used by adequacy" in warning for warning in within)


def test_a_forecast_is_met_over_the_weighted_year():
    case = weighted(demand_forecast={"year": [0], "a": [300]})
    assert plan(case)[1] == approx(300_000 * 10)


@pytest.mark.parametrize("method", ["milp", "benders"])
@pytest.mark.parametrize(("cycle", "mwh"), [(None, 3 * 30 + 100), ("year", 3 * 20 + 110)])
def test_storage_passes_only_within_a_cycle(cycle, mwh, method):
    """In one cycle, 10 MWh are bought in the light period and used in the heavy one."""
    store = [{"storage": "s", "bus": "a", "capacity_mw": 10, "hours": 1}]
    new = {"new": {"status": "expandable", "annual_cost_per_kw": 9, "marginal_cost": 20}}
    case = weighted(GAS | new, PERIODS | {"cycle": [cycle] * 2}, storage=store)
    result = run(case, "expansion", method=method, emission_cap_t=1)
    assert result.summary["best"]["validated_cost"] == approx(mwh * YEAR / 8 * 10, rel=1e-4)


@pytest.mark.slow
def test_they_survive_planning_writing_and_storing(tmp_path):
    time = pd.date_range("2030-01-01", periods=6, freq="h", tz="America/Santiago")
    case = load_case(
        {
            "buses": [{"bus": "a"}],
            "generators": [{"generator": "gas", "bus": "a", **GAS["gas"]}],
            "demand": {"time": time, "a": DEMAND},
            "periods": PERIODS | {"start": ["0", "2030-01-01 02:00"]},
        }
    )
    write_case(planned_case(case, plan(case)[0]), tmp_path / "tables")
    load_case(tmp_path / "tables").save(tmp_path / "stored")
    assert plan(load_case(tmp_path / "stored"))[1] == approx(COST)

    about = json.loads((tmp_path / "stored/case.json").read_text())
    del about["rows"]["periods"], about["origins"]["periods"]  # as stored before there were any
    (tmp_path / "stored/case.json").write_text(json.dumps(about))
    assert plan(load_case(tmp_path / "stored"))[1] == approx(sum(DEMAND) / 6 * YEAR * 10)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"start": 9}, "row 2.*start.*'9' is not in the series, which runs from 0 to 5"),
        ({"start": "May"}, "'May' is not in the series"),
        ({"hours": 7}, "row 2.*hours.*pass the end"),
        ({"weight": 0}, "weight.*too small"),
    ],
)
def test_faults_name_their_cell(row, message):
    with pytest.raises(GridwrightError, match=message):
        weighted(periods=[{"start": 0, "hours": 2} | row])
