"""LACE and net benefit, by hand and against an independent tool."""

import copy

import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from gridwright.valuation.audit import audit
from gridwright.valuation.settings import ValuationSettings
from tests.helpers import YEAR, local_data, make_case, run

PROJECT = {
    "bus": "city",
    "capacity_mw": 10,
    "marginal_cost": 20,
    "status": "candidate",
    "technology": "new",
}


def two_circuits(projects, gas_mw=100, reactance=0.1, **tables):
    """Coal at 10 reaches the city over two 60 MW circuits; gas there costs 50."""
    units = {
        "coal": {"capacity_mw": 200, "marginal_cost": 10},
        "gas": {"bus": "city", "capacity_mw": gas_mw, "marginal_cost": 50, "technology": "gas"},
    }
    circuit = {"from_bus": "mine", "to_bus": "city", "capacity_mw": 60, "reactance_pu": reactance}
    lines = [circuit | {"line": "one"}, circuit | {"line": "two"}]
    return make_case(
        units | projects,
        buses=[{"bus": "mine"}, {"bus": "city", "demand_mw": 100}],
        lines=lines,
        **tables,
    )


@pytest.mark.parametrize(
    ("settings", "hourly"),
    [({}, 600 + 2000), ({"overload_factor": 1.5}, 900 + 500), ({"security": "none"}, 1000)],
)
def test_dispatch_survives_the_loss_of_a_circuit(settings, hourly):
    assert run(two_circuits({}), "valuation", **settings).summary["base_cost"] == approx(
        hourly * YEAR
    )


def test_overload_reaches_the_intact_network_only_when_asked():
    line = [{"line": "l", "from_bus": "a", "to_bus": "b", "capacity_mw": 50, "reactance_pu": 0.1}]
    case = make_case(
        {"g": {"capacity_mw": 99}}, buses=[{"bus": "a"}, {"bus": "b", "demand_mw": 70}], lines=line
    )
    for intact, shed in ((False, 20), (True, 10)):
        summary = run(case, "valuation", overload_factor=1.2, overload_intact=intact).summary
        assert summary["base_shed_mwh"] == approx(shed * YEAR)


def test_both_readings_of_net_benefit():
    projects = {
        "given": PROJECT | {"lcoe": 35},
        "costed": PROJECT | {"annual_cost_per_kw": 87.6},
        "bare": PROJECT,
        "dear": PROJECT | {"marginal_cost": 99},
    }
    result = run(two_circuits(projects), "valuation")
    given, costed, bare, dear = result.summary["projects"].values()
    assert (
        given["lace"],
        given["net_benefit"],
        given["gross_lace"],
        given["gross_net_benefit"],
    ) == approx((30, -5, 50, 15))
    assert (costed["lcoe"], costed["energy_mwh"], costed["lace_error"]) == approx(
        (30, 10 * YEAR, 0)
    )
    assert (bare["lcoe"], bare["net_benefit"], dear["lace"]) == (None, None, None)
    assert "never dispatched" in dear["null_reason"]
    assert result["displaced"].query("project == 'bare'")[
        ["generator", "displaced_mwh"]
    ].values.tolist() == [["gas", approx(10 * YEAR)]]


def test_scenarios_and_blocks_split_the_lace():
    result = run(
        two_circuits({"p": PROJECT | {"marginal_cost": 0}}),
        "valuation",
        blocks={
            "peak": {"hours": 1000, "demand_factor": 1},
            "low": {"hours": 3000, "demand_factor": 0.5},
        },
        scenarios={
            "a": {"weight": 0.25, "availability": {"new": [1, 0]}, "cost_factor": {"gas": 2}},
            "b": {"weight": 0.75, "availability": {"new": 0.5}},
        },
    )
    savings = [0.25 * 10 * 100 * 1000, 0, 0.75 * 5 * 50 * 1000, 0.75 * 5 * 10 * 3000]
    energy = 0.25 * 10 * 1000 + 0.75 * 5 * 4000
    assert list(result["lace_split"]["saving"]) == approx(savings)
    assert result["lace_split"]["lace_part"].sum() == approx(sum(savings) / energy)
    assert result.summary["projects"]["p"]["lace"] == approx(sum(savings) / energy)


def test_avoided_shedding_is_shown_apart():
    result = run(two_circuits({"p": PROJECT}, gas_mw=36), "valuation", lost_load_cost=1000)
    assert result.summary["projects"]["p"]["lace_from_shedding"] == approx(400)
    assert result.summary["projects"]["p"]["lace"] == approx(400 + 30 - 20)
    assert "load is shed" in result.summary["warnings"][0]


def test_project_that_ends_the_congestion_is_credited_with_it():
    result = run(
        two_circuits({"p": PROJECT | {"capacity_mw": 50, "marginal_cost": 0}}), "valuation"
    )
    assert result["congestion_relieved"]["value_per_mw_before"].sum() == approx(40 * YEAR)
    assert result["congestion_relieved"]["value_per_mw_after"].sum() == 0


@pytest.mark.slow
def test_open_gap_is_carried_into_the_error():
    lumpy = {
        f"u{n}": {
            "bus": "city",
            "capacity_mw": 9 + n,
            "min_output_mw": 9 + n,
            "marginal_cost": 20 + n,
        }
        for n in range(6)
    }
    case = two_circuits(lumpy | {"p": PROJECT | {"marginal_cost": 0}})
    exact = run(case, "valuation").summary["projects"]["p"]
    rough = run(case, "valuation", {"mip_gap": 0.9}, lace_tolerance=1e6).summary["projects"]["p"]
    assert rough["lace_error"] > 1 > exact["lace_error"]
    assert abs(rough["saving"] - exact["saving"]) <= rough["lace_error"] * rough["energy_mwh"]
    tight = run(case, "valuation", {"mip_gap": 0.9}, lace_tolerance=0.01).summary["projects"]["p"]
    assert tight["lace_error"] <= 0.01


def test_siting_ranks_buses_in_any_number_of_jobs():
    case = two_circuits({"p": PROJECT | {"marginal_cost": 0}, "q": PROJECT})
    result = run(case, "valuation", siting={"project": "p", "jobs": 3}, project_jobs=3)
    assert result["siting"][["bus", "lace"]].values.tolist() == [
        ["city", approx(50)],
        ["mine", approx(10)],
    ]
    assert result.summary["projects"]["q"]["lace"] == approx(30)


def test_wide_angles_and_left_out_storage_are_reported():
    battery = [{"storage": "s", "bus": "city", "capacity_mw": 9, "hours": 1}]
    summary = run(two_circuits({}, reactance=6, storage=battery), "valuation").summary
    assert summary["audit"]["widest_angle_spread_deg"] == approx(206.2648)  # 0.6 p.u. × 6 radians
    assert "angles spread over 206°" in summary["warnings"][0]
    assert "Storage is left out" in summary["assumptions"][-1]


def test_misspelt_technology_is_refused():
    with pytest.raises(GridwrightError, match="Did you mean 'gas'"):
        run(two_circuits({}), "valuation", scenarios={"s": {"availability": {"gass": 1}}})


def test_audit_catches_a_dispatch_that_is_safe_only_until_an_outage():
    case = two_circuits({"p": PROJECT})
    result = copy.deepcopy(run(case, "valuation"))
    rows = result["dispatch"]
    rows["output_mw"] += 10 * (rows["generator"] == "coal") - 10 * (rows["generator"] == "gas")
    failures = audit(case, ValuationSettings(), result).failures
    assert {"line limits after each outage", "cost of each run"} <= {*failures}
    assert {"line limits with no outage", "power balance"}.isdisjoint(failures)


def test_ieee118_matches_pypsa():
    case = load_case(local_data("GRIDWRIGHT_REFERENCE") / "ieee118")
    levels = {"peak": (2190, 1.0), "medium": (4745, 0.8), "minimum": (1825, 0.6)}
    blocks = {
        name: {"hours": hours, "demand_factor": factor} for name, (hours, factor) in levels.items()
    }
    summary = run(case, "valuation", blocks=blocks).summary
    assert summary["base_cost"] == approx(1_128_965_090.74, rel=1e-6)
    near, remote, dear = summary["projects"].values()
    assert (near["saving"], remote["saving"]) == approx((9_832_407.15, 4_792_759.91), rel=1e-6)
    assert (near["lace"], remote["lace"]) == approx((11.2242, 5.4712), abs=1e-4)
    assert (dear["saving"], dear["lace"]) == (approx(0, abs=1), None)
