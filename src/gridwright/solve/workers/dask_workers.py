"""Subproblems on Dask's workers. Each builds its own and keeps them, so little has to travel."""

import logging
import pickle
import time
import weakref
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import cloudpickle
import dask
from distributed import Future, KilledWorker, get_worker

from gridwright.common.errors import GridwrightError
from gridwright.solve.settings import SolverSettings
from gridwright.solve.workers.dask_cluster import connect
from gridwright.solve.workers.threads import Task, Workers

log = logging.getLogger(__name__)

LOOK_EVERY_S, FETCH_WITHIN_S, RESUME_WITHIN_S = 1, 30, 60


@dataclass
class Round:
    """What one call of `map` took."""

    tasks: int
    sent_bytes: int = 0
    received_bytes: int = 0
    seconds: float = 0.0
    work_s: float = 0.0  # core time, of all workers together
    slowest_s: float = 0.0  # the work of the one that took longest


class DaskWorkers:
    """A round is one message to each worker, with all of its tasks, and one message back."""

    def __init__(self, build: Callable[[int], Workers], settings: SolverSettings) -> None:
        """`build` makes what does the work within one worker, from its number of threads."""
        self.recipe = cloudpickle.dumps(build)
        self.rounds: list[Round] = []
        self.homes: dict[Hashable, str] = {}  # by key, the address of its worker
        self._built: dict[str, Future] = {}  # by address; the object itself stays there
        self._given_up: set[str] = set()  # if one resumed, the same work would pause it again
        self._resume_within_s = min(RESUME_WITHIN_S, settings.time_limit_s)
        with ExitStack() as undo:
            self.client = connect(settings, undo)
            self._threads = self._usable()
            self._end = weakref.finalize(self, undo.pop_all().close)  # also if never closed
        self.count = sum(self._threads.values())
        log.info("Dask workers: %d, with %d cores.", len(self._threads), self.count)

    def map(self, method: str, tasks: Sequence[Task]) -> list[Any]:
        began, taken = time.perf_counter(), Round(len(tasks))
        answers: dict[int, Any] = {}
        while waiting := [n for n in range(len(tasks)) if n not in answers]:
            self._place([tasks[n][0] for n in waiting])
            shares: dict[str, list[int]] = {}
            for n in waiting:
                shares.setdefault(self.homes[tasks[n][0]], []).append(n)
            sent = {}
            for worker, numbers in shares.items():
                message = pickle.dumps([tasks[n] for n in numbers])
                taken.sent_bytes += len(message)
                sent[worker] = self._send(worker, method, message)
            resume_by = time.monotonic() + self._resume_within_s
            for worker, future in sent.items():
                if (reply := self._receive(worker, future, resume_by)) is None:
                    self._give_up(worker)
                    continue
                message, seconds = reply
                answers.update(zip(shares[worker], pickle.loads(message), strict=True))
                taken.received_bytes += len(message)
                taken.work_s += seconds
                taken.slowest_s = max(taken.slowest_s, seconds)
        taken.seconds = time.perf_counter() - began
        self.rounds.append(taken)
        return [answers[n] for n in range(len(tasks))]

    def close(self) -> None:
        if self._end.alive and self.rounds:
            log.info(
                "Dask workers: %d rounds in %.1f s, with %.1f s of work; %.2f MB out, %.2f back.",
                len(self.rounds),
                sum(past.seconds for past in self.rounds),
                sum(past.work_s for past in self.rounds),
                sum(past.sent_bytes for past in self.rounds) / 1e6,
                sum(past.received_bytes for past in self.rounds) / 1e6,
            )
        self._end()

    def _place(self, keys: list[Hashable]) -> None:
        """Deal new keys to the least loaded workers. Going back and forth, as in a, b, b, a, keeps
        one worker from getting every second key, which may be all the hard ones."""
        if not (homeless := [key for key in dict.fromkeys(keys) if key not in self.homes]):
            return
        self._threads = self._usable()
        if not self._threads:
            raise GridwrightError(
                "Every Dask worker was lost or stayed paused. They may have run out of memory or "
                "of walltime: give them more, and run again."
            )
        load, order = Counter(self.homes.values()), sorted(self._threads)
        for key in homeless:
            self.homes[key] = worker = min(order, key=lambda w: load[w] / self._threads[w])
            load[worker] += 1
            order.insert(0, order.pop(order.index(worker)))

    def _send(self, worker: str, method: str, message: bytes) -> Future:
        there = {"workers": [worker], "allow_other_workers": False, "pure": False}
        self._check_scheduler()
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
            if worker not in self._built:
                self._built[worker] = self.client.submit(_build, self.recipe, **there)
            return self.client.submit(_work, self._built[worker], method, message, **there)

    def _receive(self, worker: str, future: Future, resume_by: float) -> tuple[bytes, float] | None:
        """None if the worker is lost or stays paused. Dask itself would wait for ever."""
        while True:
            try:
                return future.result(FETCH_WITHIN_S if future.done() else LOOK_EVERY_S)
            except KilledWorker:
                return None
            except (TimeoutError, CancelledError):
                if (state := self._living().get(worker)) is None:
                    return None
                if future.status == "error":  # the task's own
                    raise
                if future.cancelled():
                    raise GridwrightError(
                        "The Dask scheduler cancelled the work. Run again."
                    ) from None
                overdue = state["status"] != "running" and time.monotonic() > resume_by
                if overdue and not self._has_begun(future):
                    log.warning("Dask has paused the worker at %s, as when memory is low.", worker)
                    return None

    def _has_begun(self, future: Future) -> bool:
        """A paused worker starts nothing, but ends what it has begun."""
        try:
            return bool(self.client.call_stack([future])) or future.done()
        except OSError:  # it has just died
            return False

    def _give_up(self, worker: str) -> None:
        kept = {key: home for key, home in self.homes.items() if home != worker}
        log.warning(
            "The Dask worker at %s was lost. Its %d subproblems are built again on the others.",
            worker,
            len(self.homes) - len(kept),
        )
        self.homes = kept
        self._given_up.add(worker)
        del self._built[worker]

    def _usable(self) -> dict[str, int]:
        """The threads of each worker, by address. Paused ones count only if no other runs."""
        left = {w: state for w, state in self._living().items() if w not in self._given_up}
        running = {w: state for w, state in left.items() if state["status"] == "running"}
        return {w: state["nthreads"] for w, state in (running or left).items()}

    def _living(self) -> dict[str, dict[str, Any]]:
        """The scheduler's record of each worker, by address."""
        self._check_scheduler()
        try:  # `scheduler_info` would hide a failure to reach the scheduler
            return self.client.sync(self.client.scheduler.identity, n_workers=-1)["workers"]
        except OSError:
            raise GridwrightError(_NO_SCHEDULER) from None

    def _check_scheduler(self) -> None:
        if self.client.status != "running":
            raise GridwrightError(_NO_SCHEDULER)


_NO_SCHEDULER = "The Dask scheduler no longer answers. Start it again, and run again."


def _build(recipe: bytes) -> Workers:
    return pickle.loads(recipe)(get_worker().state.nthreads)


def _work(built: Workers, method: str, message: bytes) -> tuple[bytes, float]:
    began = time.process_time()
    return pickle.dumps(built.map(method, pickle.loads(message))), time.process_time() - began
