"""Writes the fixtures here with PyPSA itself (1.4). Run it from this folder."""

import json
from pathlib import Path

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


objectives = {}
for name in ("meshed", "radial"):
    solved = network(name == "meshed")
    solved.export_to_csv_folder(name)
    solved.optimize()
    objectives[name] = solved.objective
Path("objectives.json").write_text(json.dumps(objectives) + "\n")

odd = network(False)
odd.snapshot_weightings.loc[:, :] = 3
odd.add("Store", "tank", bus="a", e_nom=5)
odd.add("Link", "one way", bus0="a", bus1="b", p_nom=5)
odd.add("Generator", "odd", bus="a", p_nom=5, p_min_pu=0.5, marginal_cost_quadratic=1)
odd.export_to_csv_folder("unsupported")
for extra in Path().glob("*/*.json"):
    extra.unlink()
