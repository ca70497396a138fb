"""python -m benchmarks.reading"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import measure
from gridwright import load_case


def write(folder: Path, buses: int) -> None:
    names = [f"b{n}" for n in range(buses)]
    (folder / "buses.csv").write_text("\n".join(["bus,zone", *(f"{name},z" for name in names)]))
    (folder / "generators.csv").write_text("generator,bus,capacity_mw\ng,b0,1000000\n")
    values = np.random.default_rng(0).uniform(1, 99, buses + 8760).round(2).astype(str).tolist()
    with (folder / "demand.csv").open("w") as file:
        file.write(",".join(["time", *names]) + "\n")
        for hour, time in enumerate(pd.date_range("2030", periods=8760, freq="h")):
            file.write(",".join([str(time), *values[hour : hour + buses]]) + "\n")


def count_hours(folder: Path) -> int:
    return len(load_case(folder)["demand"])


if __name__ == "__main__":
    idle, runs = measure(count_hours, "shipped:four_regions").peak_mb, []
    for buses in (1000, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder), buses)
            runs.append(measure(count_hours, Path(folder)))
        print(f"a year of hours for {buses:,} buses: {runs[-1]}", flush=True)
    small, large = runs
    print(
        f"ten times the size: time {large.seconds / small.seconds:.1f}, memory above idle "
        f"{(large.peak_mb - idle) / (small.peak_mb - idle):.1f}"
    )
