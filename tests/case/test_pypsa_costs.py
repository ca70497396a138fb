"""Gridwright and PyPSA find the same costs. `pypsa/make.py` stored PyPSA's."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

from gridwright import load_case, planned_case
from gridwright.case.export_pypsa import Terms, write_pypsa
from tests.helpers import EXACT, local_data, make_case, run

STORED = Path(__file__).parent / "pypsa"
COSTS = json.loads((STORED / "objectives.json").read_text())
LOST_LOAD = 900


def planned(file, solver=EXACT, **settings):
    """The case and its plan, with the settings that the importer prints."""
    case = load_case(file, format="pypsa")
    for warning in case.warnings:
        settings |= yaml.safe_load(warning.partition("the settings ")[2]) or {}
    return case, run(
        case, "expansion", solver, formulations=["dispatch"], lost_load_cost=1e5, **settings
    )


def cost(result):
    return result.summary["formulations"]["dispatch"]["objective"]


@pytest.mark.parametrize("name", ["random_0", "random_2", "random_4", "staged"])
def test_networks_of_links(name):
    assert cost(planned(STORED / f"{name}.nc")[1]) == approx(COSTS[name], rel=1e-5)


def test_a_plan_for_an_imported_network_survives_export(tmp_path):
    case, result = planned(STORED / "random_2.nc")
    built = planned_case(case, result)
    write_pypsa(built, tmp_path, Terms.of(result.provenance["settings"], None))
    again = planned(tmp_path)[1]
    direct = run(built, "expansion", **result.provenance["settings"])
    assert cost(again) == approx(cost(direct), rel=1e-5)


def system(seed):
    """Three zones with part-load costs, lossy and one-way lines, storage, and too little plant."""
    rng = np.random.default_rng(seed)
    between = rng.uniform
    curve = [("steam", 300, 20), ("steam", -400, between(35, 60))]
    return make_case(
        {
            "steam": {
                "capacity_mw": 90,
                "min_output_mw": 25,
                "startup_cost": 500,
                "forced_outage_rate": 0.1,
                "co2_t_per_mwh": 0.9,
            },
            "007": {
                "bus": "c",
                "capacity_mw": 60,
                "no_load_cost": 400,
                "fuel": "gas",
                "unit_size_mw": 30,
                "co2_t_per_mwh": 0.4,
            },
            "=wind": {"bus": "b", "capacity_mw": 120, "profile": "w", "marginal_cost": 2},
        },
        {bus: between(10, 80, 8).round(1) for bus in "abc"},
        [{"bus": bus, "zone": zone} for bus, zone in zip("abcd", "abca", strict=True)],
        {"w": between(0, 1, 8).round(2)},
        fuels=[{"fuel": "gas", "price": between(40, 80)}],
        fuel_prices=[{"fuel": "gas", "zone": "c", "price": between(40, 80)}],
        cost_curves=pd.DataFrame(curve, columns=["generator", "no_load_cost", "marginal_cost"]),
        lines={
            "line": ["lossy", "plain", "one way", "inner"],
            "from_bus": list("dbaa"),
            "to_bus": list("bccd"),
            "capacity_mw": [40, 25, 15, 1],
            "efficiency": [0.9, 1, 1, 1],
            "reverse_capacity_mw": [None, None, 0, None],
        },
        storage=[
            {"storage": "s", "bus": "b", "capacity_mw": 20, "hours": 2, "charge_efficiency": 0.8}
        ],
    )


def dispatch_cost(case, **settings):
    return cost(
        run(case, "expansion", formulations=["dispatch"], lost_load_cost=LOST_LOAD, **settings)
    )


@pytest.mark.parametrize(("seed", "name"), [(0, "plan"), (1, "plan.nc")])
class TestRandomSystems:
    def test_it_is_read_back_at_the_same_cost(self, tmp_path, seed, name):
        notes = write_pypsa(system(seed), tmp_path / name, Terms(LOST_LOAD))
        assert notes == ["the minimum outputs, starts and ramps of steam"]
        again = load_case(tmp_path / name, format="pypsa")
        assert dispatch_cost(again) == approx(dispatch_cost(system(seed)))

    @pytest.mark.filterwarnings("ignore")
    def test_pypsa_finds_the_same_cost(self, tmp_path, seed, name):
        pypsa = pytest.importorskip("pypsa")
        policy = {"carbon_tax": 15, "derate": True, "emission_cap_t": (None, 6e5)[seed]}
        write_pypsa(system(seed), tmp_path / name, Terms(LOST_LOAD, **policy))
        network = pypsa.Network(tmp_path / name)
        network.optimize(solver_options={"threads": 1})
        assert network.objective == approx(dispatch_cost(system(seed), **policy))


@pytest.mark.parametrize("name", ["random_1", "random_3", "random_5"])
def test_meshed_networks(name):
    assert cost(planned(STORED / f"{name}.nc", network="dc")[1]) == approx(COSTS[name], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "settings", "yearly"),
    [
        ("model-energy", {"periods": {"count": "all", "hours": 168}}, 8_078_135_675),
        ("scigrid-de", {"network": "dc"}, 6_683_856 * 365),  # with its storage made cyclic
    ],
)
def test_pypsas_examples(name, settings, yearly):
    file = local_data("GRIDWRIGHT_REFERENCE") / "pypsa" / f"{name}.nc"
    assert cost(planned(file, {"mip_gap": 5e-4}, **settings)[1]) == approx(yearly, rel=1e-3)
