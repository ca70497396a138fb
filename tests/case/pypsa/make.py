"""Writes the fixtures here with PyPSA itself (1.4). Run it from this folder."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa


def network(meshed):
    n = pypsa.Network()
    n.set_snapshots(pd.date_range("2030-01-01", periods=4, freq="h"))
    n.add("Bus", ["a", "b", "c"], v_nom=220)
    n.add("Line", "0", bus0="a", bus1="b", x=20, s_nom=100, s_max_pu=0.7)
    n.add("Link", "dc", bus0="a", bus1="c", p_nom=15, p_min_pu=-1)
    n.add("Generator", "coal", bus="a", p_nom=300, marginal_cost=20, p_max_pu=0.9)
    n.add("Generator", "gas", bus="c", p_nom=200, marginal_cost=70)
    n.add("Generator", "oil", bus="b", p_nom=200, marginal_cost=150)
    n.add("Generator", "retired", bus="b", p_nom=200, active=False)
    n.add("Generator", "wind", bus="b", p_nom=60, p_max_pu=[0.9, 0.1, 0.5, 0], carrier="wind")
    n.add("Load", "town", bus="b", p_set=[60, 120, 90, 170])
    n.add("Load", "mine", bus="c", p_set=40)
    if meshed:
        n.add("Line", "1", bus0="a", bus1="c", x=35, s_nom=60)
        n.add(
            "Transformer", "0", bus0="b", bus1="c", x=0.05, s_nom=80, tap_ratio=1.1, phase_shift=1
        )
    else:
        losses = {"efficiency_store": 0.9, "efficiency_dispatch": 0.85}
        n.add(
            "StorageUnit",
            "s",
            bus="b",
            p_nom=30,
            max_hours=2,
            cyclic_state_of_charge=True,
            **losses,
        )
    return n


def random_network(seed):
    """Meshed with AC lines if the seed is odd, and else with links alone."""
    rng, n = np.random.default_rng(seed), pypsa.Network()
    between, steps, step_h = rng.uniform, 12, (1, 3, 2)[seed % 3]
    n.set_snapshots(pd.date_range("2030-01-01", periods=steps, freq=f"{step_h}h"))
    n.snapshot_weightings.loc[:, :] = step_h
    n.snapshot_weightings[["objective", "generators"]] *= (1, 1, 7.5, 30)[seed % 4]

    def new(per_year, size="p_nom"):
        cost = per_year * between(0.5, 1.5) * n.nyears
        return {f"{size}_extendable": True, "capital_cost": 0.8 * cost, "fom_cost": 0.2 * cost}

    n.add("Bus", list("abcd"), v_nom=[380, 380, 380, 110])
    n.add("Carrier", "gas", co2_emissions=0.2)
    for bus in "abcd":
        n.add("Load", bus, bus=bus, p_set=between(40, 160, steps).round(1))
        n.add("Generator", f"oil {bus}", bus=bus, p_nom=170, marginal_cost=between(200, 300))
    sun = np.sin(np.linspace(0, 2 * np.pi, steps)).clip(0).round(3)
    paid_once = {"overnight_cost": between(4e5, 8e5), "discount_rate": 0.07, "lifetime": 25}
    n.add("Generator", "sun", bus="a", p_max_pu=sun, p_nom_extendable=True, **paid_once)
    wind = {"p_max_pu": between(0, 1.1, steps).round(3), "p_nom_mod": 35, "p_nom_max": 280}
    n.add("Generator", "wind", bus="b", **wind, **new(2e5))
    gas = {"carrier": "gas", "efficiency": 0.5, "marginal_cost": 90, "p_max_pu": 0.9}
    n.add("Generator", "gas", bus="c", p_nom=20, p_nom_min=20, **gas, **new(8e4))
    n.add(
        "Generator", "coal", bus="b", p_nom=80, marginal_cost={0: 0, 0.4: 30, 1: between(60, 150)}
    )
    n.add("Generator", "wood", bus="d", p_nom=30, marginal_cost=5, e_sum_max=9e4 * n.nyears)
    n.add("Link", "one way", bus0="a", bus1="d", efficiency=0.95, p_nom=between(10, 40))
    n.add("Link", "uneven", bus0="b", bus1="d", p_nom=30, p_min_pu=-0.3)
    n.add("Link", "new", bus0="a", bus1="c", efficiency=0.97, p_nom_max=90, **new(3e4))
    if seed % 2:
        typed = {"type": "Al/St 240/40 4-bundle 380.0", "x": 999, "num_parallel": 2}
        n.add("Line", "ab", bus0="a", bus1="b", length=between(50, 300), s_nom=70, **typed)
        n.add("Line", "bc", bus0="b", bus1="c", x=between(20, 80), s_nom=90, s_max_pu=0.7)
        n.add("Line", "ca", bus0="c", bus1="a", x=between(20, 80), s_nom=50)
        typed = {"type": "160 MVA 380/110 kV", "tap_position": 3}
        n.add("Transformer", "cd", bus0="c", bus1="d", **typed)
        n.add("Transformer", "bd", bus0="b", bus1="d", x=0.1, s_nom=60, phase_shift=1)
    else:
        n.add("Link", ["ab", "bc"], bus0=["a", "b"], bus1=["b", "c"], p_nom=60, p_min_pu=-1)

    def unit(name, bus, **more):
        losses = {"efficiency_store": between(0.8, 1), "efficiency_dispatch": between(0.8, 1)}
        n.add("StorageUnit", name, bus=bus, cyclic_state_of_charge=True, **losses, **more)

    unit("battery", "a", max_hours=3, marginal_cost=1, **new(5e4))
    unit("slow", "b", max_hours=4, p_nom=20, p_min_pu=-0.5, standing_loss=0.01 * (step_h == 1))
    unit("dam", "c", max_hours=2, p_nom=40, p_min_pu=0, inflow=between(0, 35, steps).round(1))
    unit("lake", "d", max_hours=3, p_nom=20, inflow=between(0, 25, steps).round(1))
    sizes = {
        "new": (new(900, "e_nom"), new(2e4), new(1e4)),
        "old": ({"e_nom": 90}, {"p_nom": 25}, {"p_nom": 30}),
        "mixed": ({"e_nom": 60}, new(1e4), {"p_nom": 30}),
    }
    for name, (tank, fill, burn) in sizes.items():
        n.add("Bus", name, carrier="hydrogen")
        n.add("Store", name, bus=name, e_cyclic=True, **tank)
        n.add("Link", f"fill {name}", bus0="a", bus1=name, efficiency=0.75, **fill)
        cost = 0 if name == "mixed" else 2
        n.add(
            "Link", f"burn {name}", bus0=name, bus1="a", efficiency=0.6, marginal_cost=cost, **burn
        )
    if seed % 4 > 1:
        n.add("GlobalConstraint", "co2", sense="<=", constant=between(2e4, 6e4) * n.nyears)
    return n


def staged():
    n = pypsa.Network()
    n.set_snapshots(pd.date_range("2013-01-01", periods=2, freq="h"))
    n.investment_periods = [2030, 2040]
    n.snapshot_weightings[["objective", "generators"]] = 4380.0
    n.investment_period_weightings["years"] = 10
    worth = [sum(1.05**-year for year in range(first, first + 10)) for first in (0, 10)]
    n.investment_period_weightings["objective"] = worth
    n.add("Bus", "a")
    n.add("Carrier", "coal", co2_emissions=1)
    n.add("Load", "a", bus="a", p_set=[50, 100, 75, 150])
    coal = {"carrier": "coal", "marginal_cost": {0: 0, 0.5: 20, 1: 30}}
    n.add("Generator", "old", bus="a", p_nom=80, build_year=2000, lifetime=35, **coal)
    n.add("Generator", "gone", bus="a", p_nom=80, build_year=1980, lifetime=35)
    n.add("Generator", "ordered", bus="a", p_nom=30, build_year=2035, marginal_cost=10)
    for year, cost in ((2030, 9e4), (2040, 6e4)):
        terms = {"p_nom_extendable": True, "capital_cost": cost, "marginal_cost": 50}
        n.add("Generator", f"new {year}", bus="a", build_year=year, lifetime=30, **terms)
    n.add("GlobalConstraint", "cap", sense="<=", constant=4e6, investment_period=2030)
    return n


def solved(n, **options):
    assert n.optimize(solver_options={"mip_rel_gap": 0}, **options)[1] == "optimal"
    return n.objective


objectives = {}
for name in ("meshed", "radial"):
    n = network(name == "meshed")
    n.export_to_csv_folder(name)
    objectives[name] = solved(n)
for seed in range(6):
    n = random_network(seed)
    n.export_to_netcdf(f"random_{seed}.nc")
    objectives[f"random_{seed}"] = solved(n, include_objective_constant=True) / n.nyears
n = staged()
n.export_to_csv_folder("staged")
n.export_to_netcdf("staged.nc")
objectives["staged"] = solved(n, multi_investment_periods=True)
Path("objectives.json").write_text(json.dumps(objectives, indent=2) + "\n")

odd = network(False)
odd.snapshot_weightings.loc[:, :] = 3
odd.add("Store", "tank", bus="a", e_nom=5)
odd.add("Link", "one way", bus0="a", bus1="b", p_nom=5)
odd.add("Generator", "odd", bus="a", p_nom=5, p_min_pu=0.5, marginal_cost_quadratic=1)
odd.export_to_csv_folder("unsupported")
for extra in Path().glob("*/*.json"):
    extra.unlink()
