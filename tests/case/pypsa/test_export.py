"""Writing a plan for PyPSA, which then finds the same cost."""

import numpy as np
import pandas as pd
import pypsa
import pytest
from pytest import approx

from gridwright import GridwrightError, load_case, planned_case
from gridwright.case.export_pypsa import Terms, write_pypsa
from gridwright.cli.commands import main
from tests.case.pypsa.oracle import cost, pypsa_cost, seeds, study
from tests.helpers import make_case
from tests.test_stored import STORED

LOST_LOAD = 900


def system(seed):
    """Part-load costs, lines of each kind, storage, too little plant, and names like numbers."""
    rng = np.random.default_rng(seed)
    between, (a, b, c, d) = rng.uniform, rng.permutation(["01", "NA", "1.10", "7"])
    curve = [("steam", 300, 20), ("steam", -400, between(35, 60))]
    steam = {"min_output_mw": 25, "forced_outage_rate": 0.1, "co2_t_per_mwh": 0.9}
    gas = {"no_load_cost": 400, "fuel": "gas", "unit_size_mw": 30, "co2_t_per_mwh": 0.4}
    wind = {"status": "expandable", "annual_cost_per_kw": between(300, 900), "profile": "w"}
    dam = {"reservoir": True, "reservoir_mwh": 25, "reservoir_loss": 0.01, "profile": "river"}
    periods = {"start": [0, 4], "hours": [3, 4], "weight": between(1, 9, 2), "cycle": "all"}
    return make_case(
        {
            "steam": {"capacity_mw": 90, **steam},
            "007": {"bus": c, "capacity_mw": 60, "technology": "None", **gas},
            "=wind": {"bus": b, "marginal_cost": 2, **wind},
            "True": {"bus": d, "capacity_mw": 20, **dam},
            "1e3": {"capacity_mw": 20, "max_capacity_factor": 0.4, "technology": "2"},
        },
        {bus: between(20, 110, 8).round(1) for bus in (a, b, c)},
        [{"bus": bus, "zone": zone} for bus, zone in ((a, a), (b, b), (c, c), (d, a))],
        {name: between(0, 1, 8).round(2) for name in ("w", "river")},
        fuels=[{"fuel": "gas", "price": between(40, 80)}],
        fuel_prices=[{"fuel": "gas", "zone": c, "price": between(40, 80)}],
        cost_curves=pd.DataFrame(curve, columns=["generator", "no_load_cost", "marginal_cost"]),
        lines={
            "line": ["lossy", "one way", "1.0", "2.50", "shifter"],
            "from_bus": [d, a, b, a, d],
            "to_bus": [b, c, c, b, c],
            "capacity_mw": between(10, 40, 5),
            "efficiency": [0.9, 1, 1, 1, 1],
            "reverse_capacity_mw": [None, 0, None, None, None],
            "reactance_pu": [None, None, 0.1, 0.2, 0.1],
            "phase_shift_deg": [0, 0, 0, 0, 1],
        },
        storage=[
            {"storage": "nan", "bus": b, "capacity_mw": 20, "hours": 2, "charge_efficiency": 0.8}
        ],
        periods=periods if seed % 3 != 1 else [],
    )


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.slow
def test_pypsa_operates_a_plan_at_the_same_cost(tmp_path, seed):
    settings = {"lost_load_cost": LOST_LOAD, "network": "dc" if seed % 4 in (1, 2) else "transport"}
    settings |= {"carbon_tax": 15, "derate": True, "excess_emission_cost": 1e5}
    settings |= {"emission_cap_t": 4e5 if seed % 5 < 2 else None}
    case, path = system(seed), tmp_path / ("plan" if seed % 2 else "plan.nc")
    result = study(case, **settings)
    write_pypsa(planned_case(case, result), path, Terms.of(result.provenance["settings"], None))
    operation = cost(result) - result["stages"]["investment_cost"].sum()
    assert pypsa_cost(pypsa.Network(path)) == approx(operation, rel=1e-5)
    read_back = study(load_case(path, format="pypsa"), network=settings["network"])
    assert cost(read_back) == approx(operation, rel=1e-5)


def operated_system(seed):
    """Limits and costs by the hour, must-run plant and trade. With an odd seed, flexible loads."""
    between = np.random.default_rng(seed).uniform
    shares = {name: between(0, 1, 8).round(2) for name in ("w", "river", "up", "rated")}
    shares |= {"heat": shares["up"] * between(0, 0.5, 8), "floor": between(0, 0.7, 8)}
    prices = {name: between(-10, 120, 8) for name in ("east", "west", "toll", "spot")}
    curve = [("steam", 300, 20), ("steam", -400, between(35, 60))]
    dam = {"reservoir": True, "reservoir_mwh": 25, "profile": "river", "cost_profile": "toll"}
    loads = [
        {"load": "cars", "energy_mwh": 40, "window_h": 3, "capacity_profile": None},
        {"load": "hydrogen", "energy_mwh": 5e4, "value": between(30, 200)},
        {"load": "smelter", "value": between(30, 200), "capacity_profile": "up"},
    ]
    return make_case(
        {
            "steam": {"capacity_mw": 60, "min_profile": "floor", "cost_profile": "toll"},
            "chp": {"capacity_mw": 30, "min_profile": "heat", "capacity_profile": "up"},
            "coal": {"capacity_mw": 40, "must_run": True, "min_output_mw": 10, "no_load_cost": 500}
            | {"bus": "b", "marginal_cost": 70, "co2_t_per_mwh": 1},
            "gas": {"bus": "b", "capacity_mw": 60, "fuel": "gas", "heat_rate": 2},
            "oil": {"capacity_mw": 50, "min_output_mw": 20, "capacity_profile": "rated"},
            "peaker": {"bus": "c", "capacity_mw": 130, "marginal_cost": 200},
            "wind": {"bus": "c", "capacity_mw": 60, "profile": "w", "capacity_profile": "up"},
            "dam": {"bus": "c", "capacity_mw": 20, "capacity_profile": "rated", **dam},
        },
        {bus: between(60, 130, 8).round(1) for bus in "abc"},
        availability=shares,
        market_prices={"time": range(8), **prices},
        fuels=[{"fuel": "gas", "price": 50, "price_profile": "spot"}],
        cost_curves=pd.DataFrame(curve, columns=["generator", "no_load_cost", "marginal_cost"]),
        lines={
            "line": ["lossy", "link", "wire"],
            "from_bus": ["a", "b", "c"],
            "to_bus": ["b", "c", "a"],
            "capacity_mw": between(10, 60, 3),
            "efficiency": [0.9, 1, 1],
            "reactance_pu": [None, None, 0.1],
            "capacity_profile": ["up", "rated", "w"],
        },
        storage=[
            {"storage": "s", "bus": "b", "capacity_mw": 20, "hours": 2, "capacity_profile": "up"}
        ],
        markets=[
            {"market": "east", "bus": "a", "import_mw": 30, "export_mw": 20, "fee": 3},
            {"market": "west", "bus": "b", "import_mw": 40, "co2_t_per_mwh": 0.5},
        ],
        loads=[{"bus": "b", "capacity_mw": 20} | load for load in loads[: 3 * (seed % 2)]],
        periods={"start": [0, 3], "hours": [3, 5], "weight": between(1, 9, 2), "cycle": "all"},
    )


@pytest.mark.parametrize("seed", seeds(1, 2))
@pytest.mark.slow
def test_pypsa_runs_hourly_limits_loads_and_trade_at_the_same_cost(tmp_path, seed):
    steps = [{"share": 0.05, "cost": 150}, {"share": 1, "cost": 5e4}]
    network = "dc" if seed % 4 < 2 else "transport"
    case, path = operated_system(seed), tmp_path / ("plan" if seed % 3 else "plan.nc")
    result = study(case, lost_load_cost=steps, carbon_tax=15, network=network)
    write_pypsa(planned_case(case, result), path, Terms.of(result.provenance["settings"], None))
    assert pypsa_cost(pypsa.Network(path)) == approx(cost(result), rel=1e-5)
    if not case.has("loads"):
        read_back = study(load_case(path, format="pypsa"), network=network)
        assert cost(read_back) == approx(cost(result), rel=1e-5)


def test_what_pypsa_cannot_state_of_operation_is_named(tmp_path):
    case = make_case(
        {"g": {"capacity_mw": 9, "steady": True, "shutdown_cost": 1}},
        [1, 2],
        storage=[{"storage": "s", "bus": "a", "capacity_mw": 1, "hours": 1, "charge_cost": 2}],
        reserves=[{"reserve": "r", "mw": 1}],
    )
    assert write_pypsa(case, tmp_path, Terms(LOST_LOAD)) == [
        "the minimum outputs, starts and ramps of g",
        "the steady output of g",
        "the charge_cost of s",
        "the reserve products r",
    ]


def test_names_that_pypsa_would_misread_are_changed_and_named(tmp_path):
    case = make_case({"_01": {"capacity_mw": 1}, "01": {"capacity_mw": 2}}, {"NA": [1], "7": [1]})
    (note,) = write_pypsa(case, tmp_path, Terms(LOST_LOAD))
    assert "the names 01 and NA" in note and "written __01 and _NA" in note
    plants = pd.read_csv(tmp_path / "generators.csv", index_col=0)
    assert plants.loc[["_01", "__01"], ["bus", "p_nom"]].to_numpy().tolist() == [
        ["_NA", 1],
        ["_NA", 2],
    ]


def test_periods_that_pypsa_cannot_keep_apart_are_named(tmp_path):
    store = [{"storage": "s", "bus": "a", "capacity_mw": 1, "hours": 1}]
    periods = {"start": [0, 2], "hours": [1, 1], "weight": [3, 1]}
    case = make_case({"g": {"capacity_mw": 9}}, [1, 2, 3], storage=store, periods=periods)
    assert "they are one cycle" in write_pypsa(case, tmp_path, Terms(LOST_LOAD))[0]
    assert list(pd.read_csv(tmp_path / "snapshots.csv")["objective"]) == [6570, 2190]


def test_a_curve_becomes_steps_that_share_its_no_load_cost(tmp_path):
    curves = {"generator": ["g", "g"], "no_load_cost": [300, -400], "marginal_cost": [20, 40]}
    case = make_case({"g": {"capacity_mw": 90, "co2_t_per_mwh": 0.5}}, [10], cost_curves=curves)
    write_pypsa(case, tmp_path, Terms(LOST_LOAD, carbon_tax=10))
    units = pd.read_csv(tmp_path / "generators.csv", index_col=0)[["p_nom", "marginal_cost"]]
    # The lines cross at 35 MW, which cost 1,000 an hour.
    assert units.T.to_dict("list") == {
        "g": approx([35, 1000 / 35 + 5]),
        "g step 2": [55, 45],
        "a lost load": [10, LOST_LOAD],
    }
    with pytest.raises(GridwrightError, match="not empty"):
        write_pypsa(case, tmp_path, Terms(LOST_LOAD))


def test_a_stage_has_its_own_terms():
    settings = {"lost_load_cost": 9, "carbon_tax": [1, 2], "emission_cap_t": [None, 5]}
    settings |= {"network": "dc", "security": "none", "reserve_margin": 0.1}
    assert Terms.of(settings, 1) == Terms(9, True, 1, None, False, ("reserve_margin",))
    assert Terms.of(settings, None).emission_cap_t == 5


def test_the_command_writes_a_stored_plan(tmp_path):
    command = ["export-plan", "plan", "--results", str(STORED / "format_1/results")]
    assert main([*command, str(tmp_path / "tables")]) == 0
    assert main([*command, str(tmp_path / "pypsa"), "--format", "pypsa"]) == 0
    ours, theirs = (load_case(tmp_path / form, format=form) for form in ("tables", "pypsa"))
    plants = theirs["generators"].query("technology != 'lost load'")
    assert plants["capacity_mw"].sum() == approx(ours["generators"]["capacity_mw"].sum())
    assert theirs["demand"].to_numpy().sum() == approx(ours["demand"].to_numpy().sum())
