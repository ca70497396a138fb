"""Where subproblems are solved: in threads here, or on other machines."""

from functools import partial
from importlib.util import find_spec

from gridwright.common.errors import GridwrightError
from gridwright.solve.settings import PLACES, SolverSettings
from gridwright.solve.workers.threads import Build, Task, Threads, Workers

__all__ = ["Build", "Task", "Threads", "Workers", "open_workers"]


def open_workers(build: Build, settings: SolverSettings, within_tasks: bool) -> Workers:
    """`build` must be able to travel: a module's function or class, with its arguments."""
    place = next((key for key in PLACES if getattr(settings, key)), None)
    if place is None:
        return Threads(build, settings.threads, within_tasks)
    if not all(map(find_spec, ("distributed", "dask_jobqueue", "cryptography"))):
        raise GridwrightError(
            f'solver.{place} needs Dask. Install it with pip install ".[dask]" in Gridwright\'s '
            f"folder, or remove solver.{place}."
        )
    from gridwright.solve.workers.dask_workers import DaskWorkers

    return DaskWorkers(partial(Threads, build, within_tasks=within_tasks), settings)
