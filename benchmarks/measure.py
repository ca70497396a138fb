"""What the benchmarks share: the shipped studies, and timing in a process of its own."""

import os
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from gridwright.case.case import Case
from gridwright.case.load import load_case
from gridwright.case.public.retrieve import retrieve
from gridwright.case.public.sources import PUBLIC_FILES
from gridwright.case.settings import CaseSettings
from gridwright.common.files import WORKFLOW
from gridwright.config.file import read_config
from gridwright.config.parse import Study, parse_config

DOWNLOADS = Path("results/downloads")
CONFIG = parse_config(
    *(read_config(WORKFLOW / "config" / f"{n}.yaml") for n in ("papers", "config"))
)


@dataclass
class Measured:
    value: Any
    seconds: float
    peak_mb: float
    core_seconds: float  # steadier than the clock, for work on one core

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s ({self.core_seconds:.1f} s of a core), {self.peak_mb:,.0f} MB"


def fetched(settings: CaseSettings) -> Case:
    """Public files come from the folder in GRIDWRIGHT_DATA_MIRROR, or else are downloaded."""
    mirror = os.environ.get("GRIDWRIGHT_DATA_MIRROR")
    for name in settings.public_files():
        if not (DOWNLOADS / name).exists():
            retrieve(PUBLIC_FILES[name], DOWNLOADS / name, Path(mirror) if mirror else None)
    return load_case(settings, DOWNLOADS)


def shipped(name: str) -> tuple[Case, Study]:
    study = CONFIG.studies[name]
    return fetched(CONFIG.cases[study.case]), study


def processes(count: int) -> ProcessPoolExecutor:
    """Fresh processes with one BLAS thread each, as the workflow's jobs have."""
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    return ProcessPoolExecutor(count, get_context("spawn"))


def measure(work: Callable[..., Any], *arguments: Any) -> Measured:
    """The time of the call alone, and the peak memory of its whole process."""
    with processes(1) as pool:
        return pool.submit(_timed, work, arguments).result()


def _timed(work: Callable[..., Any], arguments: tuple) -> Measured:
    began, used = time.perf_counter(), time.process_time()
    value = work(*arguments)
    seconds, used = time.perf_counter() - began, time.process_time() - used
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, `ru_maxrss` would start from the parent's
        peak = int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return Measured(value, seconds, peak, used)


def run_parts(*parts: Callable[[], None]) -> None:
    """Run the parts named on the command line, or all of them."""
    for part in parts:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
            sys.stdout.flush()
