"""python -m benchmarks.genx [PART ...], of those named at the end of this file.

They read GenX's own cases from `genx` in the folder GRIDWRIGHT_REFERENCE.
"""

import os
from pathlib import Path

import yaml

from benchmarks.measure import measure, run_parts
from benchmarks.plans import plan, words
from gridwright import load_case
from gridwright.expansion.settings import ExpansionSettings
from gridwright.solve.settings import SolverSettings


def three_zones_year() -> None:
    """Every hour with relaxed commitment, under three caps on the emission rate."""
    path = Path(os.environ["GRIDWRIGHT_REFERENCE"]) / "genx" / "three_zones_year"
    case = load_case(path, format="genx")
    (printed,) = (warning for warning in case.warnings if warning.startswith("To study it"))
    settings = ExpansionSettings.parse(yaml.safe_load(printed.partition("the settings ")[2]))
    solver = SolverSettings(mip_gap=0.002, threads=2)
    print(f"three_zones_year: {words(measure(plan, case.view('expansion'), settings, solver))}")


if __name__ == "__main__":
    run_parts(three_zones_year)
