"""What a network costs in the real PyPSA, and in Gridwright."""

import logging
import os

import yaml

from gridwright import load_case
from tests.helpers import run

NOMINAL = dict.fromkeys(("generators", "storage_units", "links"), "p_nom")
NOMINAL |= {"lines": "s_nom", "transformers": "s_nom", "stores": "e_nom"}
logging.getLogger("pypsa").setLevel(logging.ERROR)
logging.getLogger("linopy").setLevel(logging.ERROR)


def seeds(*usual):
    """`GRIDWRIGHT_PYPSA_SEEDS=100:300` runs those instead."""
    wanted = os.environ.get("GRIDWRIGHT_PYPSA_SEEDS")
    return range(*map(int, wanted.split(":"))) if wanted else usual


def pypsa_cost(n):
    """The objective, or None if there is no optimum."""
    status = n.optimize(
        multi_investment_periods=n.has_periods,
        include_objective_constant=True,
        io_api="direct",
        log_to_console=False,
        solver_options={"mip_rel_gap": 1e-7},
    )
    return n.objective if status == ("ok", "optimal") else None


def imported(n, path):
    (n.export_to_netcdf if path.suffix == ".nc" else n.export_to_csv_folder)(path)
    return load_case(path, format="pypsa")


def study(case, formulation="dispatch", gap=1e-7, **settings):
    """With the settings that the importer prints, and shortfalls too dear to be chosen."""
    for warning in case.warnings:
        settings |= yaml.safe_load(warning.partition("the settings ")[2]) or {}
    settings = {"lost_load_cost": 1e5, "formulations": [formulation]} | settings
    return run(case, "expansion", {"mip_gap": gap, "threads": 1}, **settings)


def cost(result, formulation="dispatch"):
    return result.summary["formulations"][formulation]["objective"]
