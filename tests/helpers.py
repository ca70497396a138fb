"""Small cases and runs that many tests share."""

import os
from pathlib import Path

import pytest

from gridwright import load_case, run_study

YEAR = 8760
EXACT = {"mip_gap": 0.0, "threads": 1}


def make_case(generators, demand=None, buses=None, availability=None, **tables):
    """`generators` maps names to their columns. `demand` is a list for bus a, or lists by bus."""
    if demand is not None:
        demand = demand if isinstance(demand, dict) else {"a": demand}
        tables["demand"] = {"time": range(len(next(iter(demand.values())))), **demand}
    if availability is not None:
        hours = range(len(next(iter(availability.values()))))
        tables["availability"] = {"time": hours, **availability}
    buses = buses or [{"bus": bus} for bus in demand]
    rows = [{"generator": name, "bus": buses[0]["bus"], **row} for name, row in generators.items()]
    return load_case({"buses": buses, "generators": rows, **tables})


def run(case, analysis, solver=EXACT, **settings):
    return run_study(case, analysis, solver=solver, **settings)


def write_tables(folder, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def local_data(variable):
    if not os.environ.get(variable):
        pytest.skip(f"needs a local copy of outside data; set {variable} to its folder")
    return Path(os.environ[variable])


def mirror():
    return local_data("GRIDWRIGHT_DATA_MIRROR")
