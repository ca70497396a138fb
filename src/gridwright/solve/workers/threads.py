"""What all workers do, and the simplest: threads, which also run inside each Dask worker."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from gridwright.solve.workers.parallel import parallel_map

Build = Callable[[int], Any]  # from the threads that it may use, an object that holds subproblems
Task = tuple[Any, ...]  # a key, then further arguments


class Workers(Protocol):
    """Each worker builds its own object and keeps it. Tasks with the same key go to the same worker
    while it lives, so that their subproblems stay warm."""

    count: int  # of the tasks that can run at once

    def map(self, method: str, tasks: Sequence[Task]) -> list[Any]:
        """What `method(*task)` of a worker's object gives, for each task."""

    def close(self) -> None: ...


class Threads:
    """One object serves all threads, since solvers release Python's lock."""

    def __init__(self, build: Build, threads: int, within_tasks: bool) -> None:
        """With `within_tasks` the object spends the threads itself, and gets a task at a time."""
        self.shop, self.count = (build(threads), 1) if within_tasks else (build(1), threads)

    def map(self, method: str, tasks: Sequence[Task]) -> list[Any]:
        return parallel_map(lambda task: getattr(self.shop, method)(*task), tasks, self.count)

    def close(self) -> None: ...
