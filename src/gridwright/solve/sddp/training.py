"""Rounds of passes, in streams that run side by side and share what they find.

A stream has its own LPs and its own draws, and hears from the others only between rounds. So the
answer depends on the number of streams, and not on the threads or workers that run them.
"""

import logging
import time
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from gridwright.solve.decomposition.cuts import Cuts, Evaluation, Journal
from gridwright.solve.sddp.foresight import with_foresight
from gridwright.solve.sddp.graph import Graph, Paths
from gridwright.solve.sddp.policy import Policy, Simulated
from gridwright.solve.sddp.risk import MeanCVaR
from gridwright.solve.sddp.stopping import Estimate, StoppingRule
from gridwright.solve.sddp.subproblem import Planes
from gridwright.solve.settings import SolverSettings
from gridwright.solve.status import Status
from gridwright.solve.workers import open_workers

log = logging.getLogger(__name__)

STEPS_IN_A_ROUND = 120  # of each stream: enough work to hide a message to a worker
LOG_EVERY_S = 10.0


class News(NamedTuple):
    """What a stream that is `since` messages old has not yet heard."""

    since: int
    cuts: list[Cuts]
    planes: list[dict[int, Planes]]


class Streams:
    """The streams that one worker holds."""

    def __init__(self, graph: Graph, risk: MeanCVaR, settings: SolverSettings, _: int) -> None:
        self.graph, self.risk, self.settings = graph, risk, settings
        self._policies: dict[int, tuple[Policy, int]] = {}

    def work(self, stream: int, age: int, news: News, task: str, *arguments: Any) -> Any:
        """None if the stream was lost with its worker, and must hear all from the start."""
        if not news.since:
            self._policies[stream] = Policy(self.graph, self.risk, self.settings), 0
        policy, heard = self._policies.get(stream, (None, None))
        if policy is None or heard != news.since:
            return None
        self._policies[stream] = policy, age
        for cuts in news.cuts:
            policy.add_cuts(cuts)
        for n, planes in (item for by_node in news.planes for item in by_node.items()):
            policy.pools[n].add(planes)
        return getattr(self, task)(policy, *arguments)

    def improve(self, policy: Policy, passes: int, seed: list[int]) -> tuple:
        return *policy.improve(passes, np.random.default_rng(seed)), policy.bound()

    def simulate(self, policy: Policy, paths: Paths) -> Simulated:
        return policy.simulate(paths)[0]

    def foresee(self, policy: Policy, paths: Paths) -> tuple[np.ndarray, np.ndarray]:
        return with_foresight(policy, paths, self.settings)


@dataclass(frozen=True)
class Sampling:
    streams: int
    seed: int
    paths: int  # in a simulation
    steps: int  # of each of those


class Training:
    """`policy` has every cut so far, and `bounds` the bound after each round."""

    def __init__(
        self, graph: Graph, risk: MeanCVaR, sampling: Sampling, settings: SolverSettings
    ) -> None:
        self.graph, self.sampling, self.settings = graph, sampling, settings
        self.policy, self.bounds = Policy(graph, risk, settings), list[float]()
        self._cuts, self._age = list[Cuts](), 0
        self._news = [News(0, [], []) for _ in range(sampling.streams)]
        self._simulated: tuple[Paths, Simulated] | None = None
        self._workers = open_workers(partial(Streams, graph, risk, settings), settings, False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._workers.close()

    def train(
        self, rule: StoppingRule, max_rounds: int, journal: Journal | None = None, unit: float = 1.0
    ) -> Status:
        """The log has the bound times `unit`."""
        began, due = time.perf_counter(), LOG_EVERY_S
        for saved in journal.recall() if journal else ():
            slopes = saved.cuts.slopes.toarray()
            self._share(Cuts(saved.cuts.which, saved.cuts.constant, slopes), {}, None)
            self.bounds.append(float(saved.values[0]))
        while len(self.bounds) < max_rounds:
            cuts = self._round()
            if journal:
                bound = np.array(self.bounds[-1:])
                journal.record(len(self.bounds), Evaluation(self.graph.initial, cuts, bound))
            if rule(self.bounds, self.estimate):
                return "optimal"
            if (seconds := time.perf_counter() - began) > self.settings.time_limit_s:
                return "time_limit"
            if seconds > due:
                due, bound_text = seconds + LOG_EVERY_S, f"{self.bounds[-1] * unit:,.0f}"
                log.info(
                    "policy, round %d: bound %s, %.0f s", len(self.bounds), bound_text, seconds
                )
        return "work_limit"

    def _round(self) -> Cuts:
        number = len(self.bounds) + 1
        passes = min(number, max(STEPS_IN_A_ROUND // self.graph.steps, 1))
        seeds = ([self.sampling.seed, number, s + 1] for s in range(self.sampling.streams))
        found, planes, bounds = zip(
            *self._map("improve", [(passes, x) for x in seeds]), strict=True
        )
        for stream, cuts in enumerate(found):
            self._share(cuts, planes[stream], stream)
        self.bounds.append(max(*bounds, *self.bounds[-1:], -np.inf))
        self._simulated = None
        parts = zip(*((x.which, x.constant, x.slopes) for x in found), strict=True)
        which, constants, slopes = map(np.concatenate, parts)
        return Cuts(which, constants, slopes)

    def _share(self, cuts: Cuts, planes: dict[int, Planes], finder: int | None) -> None:
        self.policy.add_cuts(cuts)
        self._cuts.append(cuts)
        for stream, news in enumerate(self._news):
            if stream != finder:
                news.cuts.append(cuts)
                news.planes.append(planes)

    def _map(self, task: str, by_stream: list[tuple]) -> list[Any]:
        self._age += 1
        answers: dict[int, Any] = {}
        while waiting := [s for s in range(len(by_stream)) if answers.get(s) is None]:
            tasks = [(s, self._age, self._news[s], task, *by_stream[s]) for s in waiting]
            for s, answer in zip(waiting, self._workers.map("work", tasks), strict=True):
                answers[s], lost = answer, News(0, list(self._cuts), [])
                self._news[s] = lost if answer is None else News(self._age, [], [])
        return [answers[s] for s in range(len(by_stream))]

    def _over_paths(self, task: str, paths: Paths) -> list[np.ndarray]:
        """Each distinct path is solved once."""
        _, first, which = np.unique(np.hstack(paths), True, True, axis=0)
        shares = np.array_split(first, min(self.sampling.streams, len(first)))
        answers = self._map(task, [(paths.some(share),) for share in shares])
        return [np.concatenate(part)[which] for part in zip(*answers, strict=True)]

    def simulate(self, paths: Paths) -> Simulated:
        return Simulated(*self._over_paths("simulate", paths))

    def foresee(self, paths: Paths) -> list[np.ndarray]:
        return self._over_paths("foresee", paths)

    def simulated(self) -> tuple[Paths, Simulated]:
        """The policy as it stands, on paths that it was not trained on."""
        if self._simulated is None:
            rng = np.random.default_rng([self.sampling.seed, len(self.bounds), 0])
            paths = self.graph.sample(self.sampling.paths, self.sampling.steps, rng)
            self._simulated = paths, self.simulate(paths)
        return self._simulated

    def estimate(self) -> Estimate:
        return Estimate.of(self.simulated()[1].totals(self.graph.discount))
