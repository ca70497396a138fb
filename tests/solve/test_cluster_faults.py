"""A cluster that stalls or stumbles: paused Dask workers, and a Slurm that does not answer."""

import os
import time
from contextlib import closing
from functools import partial

import pytest

from gridwright import GridwrightError
from gridwright.solve.settings import SolverSettings
from gridwright.solve.workers import open_workers
from tests.solve.toy_subproblems import Toy, pause

distributed = pytest.importorskip("distributed")


def toys(**solver):
    return closing(open_workers(partial(Toy, 10), SolverSettings(**solver), False))


@pytest.fixture
def cluster():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        yield cluster


def pause_worker(cluster, number):
    pause(cluster.workers[number])
    while cluster.scheduler.workers[cluster.workers[number].address].status.name != "paused":
        time.sleep(0.02)


def test_work_leaves_a_paused_worker_and_fails_when_all_are_paused(cluster, caplog):
    def numbers_and_calls(workers):
        return sorted(answer[::2] for answer in workers.map("times", [(0, 1), (1, 1)]))

    with toys(scheduler=cluster.scheduler_address, time_limit_s=0.1) as workers:
        assert numbers_and_calls(workers) == [(10, 1), (10, 1)]
        pause_worker(cluster, 0)
        assert numbers_and_calls(workers) == [(10, 1), (10, 2)]  # one was built again
        assert f"paused the worker at {cluster.workers[0].address}" in caplog.text
        pause_worker(cluster, 1)
        with pytest.raises(GridwrightError, match=r"stayed paused.*memory"):
            numbers_and_calls(workers)


def test_paused_worker_gets_no_new_work_but_may_end_what_it_has_begun(cluster, caplog):
    pause_worker(cluster, 0)
    with toys(scheduler=cluster.scheduler_address, time_limit_s=0.1) as workers:
        assert len(workers.map("times", [(0, 1), (1, 1)])) == 2
        assert workers.map("pause_midway", [(0, 1.5)]) == ["ended"]
    assert "was lost" not in caplog.text


@pytest.mark.skipif(os.name != "posix", reason="the stand-ins for Slurm are shell scripts")
def test_failed_poll_of_slurm_does_not_end_the_study(tmp_path, monkeypatch, caplog):
    commands = {
        # The job starts only once a poll has failed, and its number is that of its process.
        "sbatch": "cat > job; (until [ -e polled ]; do sleep 0.1; done; exec bash job) "
        "> log 2>&1 & echo $! | tee number",
        "squeue": "[ -e polled ] && exec cat number; touch polled; "
        "echo 'slurm_load_jobs error: Socket timed out' >&2; exit 1",
        "scancel": "touch cancelled",  # the worker ends with its scheduler
    }
    for name, text in commands.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    with toys(slurm={"jobs": 1, "interface": "lo", "wait_s": 120}) as workers:
        assert workers.map("times", [(0, 3)])[0][0] == 30
    assert "Socket timed out" in caplog.text
    assert (tmp_path / "cancelled").exists()
