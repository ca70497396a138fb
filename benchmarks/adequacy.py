"""python -m benchmarks.adequacy [against_assetra] [coverage] [three_zones]

The first two parts read the IEEE RTS of 1979 from `rts79` in the folder GRIDWRIGHT_REFERENCE.
"""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import measure, run_parts
from gridwright import Case, load_case, run_study

EXACT = {"lolh": 9.394, "eue_mwh": 1176.3}  # by convolution


def rts79() -> Case:
    return load_case(Path(os.environ["GRIDWRIGHT_REFERENCE"]) / "rts79")


def study(case: Case, settings: dict) -> dict:
    return run_study(case, "adequacy", **settings).summary


def cold_and_warm(case: Case, settings: dict) -> list:
    """The first run compiles the sampling code, and the second finds it cached."""
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        runs = [measure(study, case, settings) for _ in range(2)]
        del os.environ["NUMBA_CACHE_DIR"]
    return runs


def figures(summary: dict) -> str:
    return (
        "{years:,} years: {lolh:.3f} ± {lolh_error:.3f} h, {eue_mwh:,.0f} ± {eue_mwh_error:.0f} MWh"
    ).format(**summary)


def with_assetra(case: Case, years: int) -> tuple[float, float]:
    """Its unserved energy, and the seconds of its simulation alone."""
    import xarray as xr
    from assetra.metrics import ExpectedUnservedEnergy
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import DemandUnit, StochasticUnit

    hours = pd.date_range("2001-01-01", periods=len(case["demand"]), freq="h", unit="ns")

    def series(values: object) -> xr.DataArray:
        return xr.DataArray(np.ones(len(hours)) * values, coords={"time": hours})

    builder = EnergySystemBuilder()
    builder.add_unit(DemandUnit(0, series(case["demand"].sum(axis=1).to_numpy())))
    for number, unit in enumerate(case["generators"].itertuples(), 1):
        size, rate = unit.capacity_mw, unit.forced_outage_rate
        builder.add_unit(StochasticUnit(number, size, series(size), series(rate)))
    simulation = ProbabilisticSimulation(hours[0], hours[-1], years)
    simulation.assign_energy_system(builder.build())
    began = time.perf_counter()
    simulation.run()
    seconds = time.perf_counter() - began
    return ExpectedUnservedEnergy(simulation).evaluate(), seconds


def against_assetra() -> None:
    case, years = rts79(), 1000
    units, theirs = len(case["generators"]), measure(with_assetra, case, years)
    unserved, seconds = theirs.value
    their_rate = units * years / seconds
    print(
        f"assetra, {years:,} years: {unserved:,.0f} MWh, {seconds:.1f} s, "
        f"{theirs.peak_mb:,.0f} MB, {their_rate:,.0f} unit-years a second"
    )
    for name, run in zip(("first", "later"), cold_and_warm(case, {}), strict=True):
        rate = units * run.value["years"] / run.seconds
        print(
            f"{name} run, {figures(run.value)}, {run}, {rate:,.0f} unit-years a second, "
            f"{rate / their_rate:.0f} times as many"
        )


def coverage() -> None:
    case = rts79()
    runs = pd.DataFrame(study(case, {"tolerance": 0.05, "seed": seed}) for seed in range(1, 101))
    for name, exact in EXACT.items():
        covered = (runs[name] - exact).abs() <= 1.96 * runs[f"{name}_error"]
        print(f"{name}: {covered.sum()} of {len(runs)} intervals cover {exact:,}")


def three_zones() -> None:
    """RTS-GMLC is hardly ever short as it is, so it is also run with more demand."""
    case = load_case(format="rts-gmlc")
    for factor in (1.0, 1.2):
        grown = replace(case, tables=case.tables | {"demand": case["demand"] * factor})
        first, later = cold_and_warm(grown, {"tolerance": 0, "max_years": 1000})
        print(f"demand × {factor}, {figures(later.value)}: first run {first}, later {later}")
    longer = measure(study, grown, {"tolerance": 0, "max_years": 10_000})
    print(f"demand × {factor}, {figures(longer.value)}: {longer}")


if __name__ == "__main__":
    run_parts(against_assetra, coverage, three_zones)
