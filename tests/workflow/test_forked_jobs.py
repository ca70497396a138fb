"""Jobs that are forked from one server start, end and are measured as any other process."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pandas as pd
import psutil
import pytest

from tests.workflow.project import Project

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")

PLAN = "results/work/plan/plan/convex"
LOG = "results/logs/studies/plan/plan-convex.log"
LONG = {"stages": [1] * 20, "periods": {"count": "all", "hours": 168}}


@contextmanager
def solving(folder):
    """A run, once its plan has begun, with the process that solves and the script that waits."""
    project = Project(folder, {"plan": {"analysis": "expansion", "case": "island", **LONG}})
    project.config["cases"]["island"]["path"] = "shipped:starter/case"
    with subprocess.Popen(
        project.command(PLAN),
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as run:
        while not (folder / LOG).exists():
            assert run.poll() is None
            time.sleep(0.02)
        started = psutil.Process(run.pid).children(recursive=True)
        (job,) = (p for p in started if str(folder / LOG) in [f.path for f in p.open_files()])
        script = [p for p in started if p.cmdline()[-1].endswith("plan_expansion.py")]
        script = next(p for p in script if "-P" not in p.cmdline() and not p.children())
        assert job != script
        yield run, job, script
        run.wait(60)
    assert all(map(has_ended, psutil.wait_procs(started, 2)[1]))
    assert not (folder / PLAN).exists()


def has_ended(process):
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


def test_ctrl_c_ends_the_job_and_the_server(tmp_path):
    with solving(tmp_path) as (run, _, _):
        os.killpg(run.pid, signal.SIGINT)
        said = run.stdout.read()
    assert "The run was stopped" in said
    assert "Traceback" not in said


@pytest.mark.parametrize("victim", [1, 2], ids=["job", "script"])
def test_job_and_its_script_die_together(tmp_path, victim):
    with solving(tmp_path) as processes:
        processes[victim].kill()
        said = processes[0].stdout.read()
    assert processes[0].returncode == 1
    assert "It ended without a message" in said


def test_benchmark_file_has_the_jobs_own_memory_with_or_without_a_fork(tmp_path):
    """The script that waits takes about 30 MB, and pandas alone more than 60."""
    project = Project(tmp_path, {"plan": {"analysis": "expansion", "case": "main"}})
    project.run("results/cases/main")
    assert pd.read_csv(tmp_path / "results/benchmarks/cases/main.tsv", sep="\t").max_rss[0] > 60
    project.environment["GRIDWRIGHT_NO_FORK"] = "1"
    project.run("results/views/main/expansion")
    assert (tmp_path / "results/views/main/expansion/case.json").is_file()
