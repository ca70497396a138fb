"""Subproblems on Dask's workers: where they go, and what a loss or a fault does."""

import socket
import ssl
from collections import Counter
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from gridwright.common.errors import CaseError, GridwrightError
from gridwright.config.parse import parse_config
from gridwright.solve import workers as module
from gridwright.solve.settings import SolverSettings
from gridwright.solve.workers import open_workers
from tests.solve.toy_subproblems import Toy

distributed, psutil = pytest.importorskip("distributed"), pytest.importorskip("psutil")


def toys(**solver):
    return closing(open_workers(partial(Toy, 10), SolverSettings(**solver), False))


def listening(process):
    return {own.laddr for own in process.net_connections() if own.status == "LISTEN"}


@pytest.mark.slow
def test_keys_stay_warm_on_their_worker_until_it_is_lost(caplog):
    with toys(workers=3) as workers:
        numbers, homes, _ = zip(*workers.map("times", [(k, k) for k in range(6)]), strict=True)
        assert numbers == (0, 10, 20, 30, 40, 50)
        assert list(Counter(homes).values()) == [2, 2, 2]
        again = workers.map("times", [(k, 1) for k in reversed(range(6))])[::-1]
        assert again == [(10, home, 2) for home in homes]

        after = workers.map("times", [(k, k, [homes[0]]) for k in range(6)])
        assert [number for number, _, _ in after] == [0, 10, 20, 30, 40, 50]
        assert [calls for _, _, calls in after] == [1 if h == homes[0] else 3 for h in homes]
        assert list(Counter(home for _, home, _ in after).values()) == [3, 3]
        assert "was lost. Its 2 subproblems are built again" in caplog.text

        with pytest.raises(CaseError, match=r"1 fault:\n  - lines.csv, row 4") as refused:
            workers.map("refuse", [(4,)])
        assert refused.value.faults[0].column == "loss"

        with pytest.raises(GridwrightError, match="Every Dask worker was lost"):
            workers.map("times", [(0, 0, homes)])


def test_local_workers_are_private_and_leave_nothing_behind():
    here = psutil.Process()
    before = listening(here)
    with toys(workers=1) as workers:
        ((_, pid, _),) = workers.map("times", [(0, 0)])
        worker = psutil.Process(pid)
        ports = (listening(here) - before) | listening(worker)
        # One each for the scheduler and the worker, so none for a dashboard.
        assert [address.ip for address in ports] == ["127.0.0.1"] * 2
        key = Path(workers.client.security.tls_client_key)
        assert key.stat().st_mode & 0o077 == key.parent.stat().st_mode & 0o077 == 0
        keyless = ssl.create_default_context(cafile=workers.client.security.tls_ca_file)
        keyless.check_hostname = False
        for address in ports:
            with keyless.wrap_socket(socket.create_connection(address, 10)) as stranger:
                try:
                    greeting = stranger.recv(1)
                except (ssl.SSLError, ConnectionError):
                    greeting = b""
            assert greeting == b""
    assert not worker.is_running() and not key.parent.exists()
    assert listening(here) == before


def test_own_scheduler_is_used_and_left_running():
    from gridwright.solve.workers.dask_node import PrivateScheduler, PrivateWorker

    local = {"host": "127.0.0.1", "port": 0}
    cluster = distributed.SpecCluster(
        {"one": {"cls": PrivateWorker, "options": local | {"nthreads": 2}}},
        {"cls": PrivateScheduler, "options": local},
    )
    with cluster:
        for _ in range(2):  # each study builds its own
            with toys(scheduler=cluster.scheduler_address) as workers:
                assert workers.map("times", [(0, 3)])[0][::2] == (30, 1)
        with toys(scheduler=cluster.scheduler_address) as workers:
            cluster.close()
            with pytest.raises(GridwrightError, match="Dask"):
                workers.map("times", [(0, 3)])


def test_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr(module, "find_spec", lambda name: None)
    with pytest.raises(GridwrightError, match=r"solver.workers needs Dask.*\[dask\]"):
        toys(workers=2)


def test_missing_slurm_is_named(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(GridwrightError, match="needs Slurm's sbatch"):
        toys(slurm={"jobs": 1, "interface": "lo"})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("solver", "said"),
    [
        ({"workers": 2, "slurm": {"jobs": 1}}, "workers and slurm each say where"),
        ({"workers": 0}, "solver.workers"),
        ({"scheduler": "head"}, "solver.scheduler"),
        ({"slurm": {"cores": 2}}, "jobs"),
        ({"slurm": {"jobs": 1, "memory": 16}}, "such as 16GB"),
        ({"slurm": {"jobs": 1, "walltime": 9000}}, "in quotes"),  # YAML's reading of 2:30:00
        ({"slurm": {"jobs": 1, "queue": "main\nhostname"}}, "solver.slurm.queue"),
    ],
)
def test_bad_settings_are_refused(solver, said):
    with pytest.raises(GridwrightError, match=said):
        SolverSettings.parse(solver, "solver")


def test_own_place_replaces_the_common_one():
    plan = {"analysis": "expansion", "case": "c"}
    studies = {"common": plan, "own": plan | {"solver": {"workers": 2}}}
    config = {"cases": {"c": {"path": "c"}}, "solver": {"slurm": {"jobs": 3}}, "studies": studies}
    common, own = (study.solver for study in parse_config(config).studies.values())
    assert (common.slurm.jobs, common.workers, own.slurm, own.workers) == (3, None, None, 2)
