"""Where subproblems are solved: in threads here, or on other machines."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from typing import Any, Protocol

from gridwright.common.errors import GridwrightError
from gridwright.solve.parallel import parallel_map
from gridwright.solve.settings import PLACES, SolverSettings

Build = Callable[[int], Any]  # from the threads that it may use, an object that holds subproblems
Task = tuple[Any, ...]  # a key, then further arguments


class Workers(Protocol):
    """Each worker builds its own object and keeps it. Tasks with the same key go to the same worker
    while it lives, so that their subproblems stay warm."""

    def map(self, method: str, tasks: Sequence[Task]) -> list[Any]:
        """What `method(*task)` of a worker's object gives, for each task."""

    def close(self) -> None: ...


class Threads:
    """One object serves all threads, since solvers release Python's lock."""

    def __init__(self, build: Build, threads: int, within_tasks: bool) -> None:
        """With `within_tasks` the object spends the threads itself, and gets a task at a time."""
        self.shop, self.threads = (build(threads), 1) if within_tasks else (build(1), threads)

    def map(self, method: str, tasks: Sequence[Task]) -> list[Any]:
        return parallel_map(lambda task: getattr(self.shop, method)(*task), tasks, self.threads)

    def close(self) -> None: ...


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
    from gridwright.solve.dask_workers import DaskWorkers

    return DaskWorkers(partial(Threads, build, within_tasks=within_tasks), settings)
