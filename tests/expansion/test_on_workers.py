"""A plan on Dask's workers is the plan on threads, whatever happens to a worker."""

import os
import signal
import subprocess
import time

import pytest
from pytest import approx

from gridwright import GridwrightError, load_case
from tests.helpers import YEAR, run, write_tables
from tests.workflow.project import Project
from tests.workflow.slurm import one_node_slurm

dask_workers = pytest.importorskip("gridwright.solve.workers.dask_workers")

TABLES = {
    "buses": "bus\na\n",
    "generators": (
        "generator,bus,status,capacity_mw,marginal_cost,annual_cost_per_kw,lifetime_years\n"
        "dear,a,existing,300,100,,\n"
        "cheap,a,expandable,,10,438,30\n"
    ),
    "demand": "time,a\n0,50\n1,100\n",
}
PLAN = {
    "method": "benders",
    "uncertainty": {
        "scenarios": {"usual": {"weight": 0.5}, "high": {"weight": 0.5, "demand_factor": 2}},
        "validate": 1,
    },
}
# Demand is 50, 100, 100 or 200 MW. A cheap MW costs 50 an hour and saves 90 when it runs, so it
# must run 5/9 of the time: 100 MW are built. They make 87.5 MW on average, and the dear plant 25.
COST = YEAR * (100 * 50 + 87.5 * 10 + 25 * 100)


@pytest.fixture
def case(tmp_path):
    return load_case(write_tables(tmp_path / "case", **TABLES))


def plan(case, **solver):
    summary = run(case, "expansion", {"mip_gap": 1e-7, **solver}, **PLAN).summary
    assert not [warning for warning in summary["warnings"] if "solver." in warning]
    return summary["formulations"]["convex"]["objective"]


@pytest.mark.slow
def test_worker_killed_during_a_solve_changes_nothing(case, monkeypatch, caplog):
    send, sent = dask_workers.DaskWorkers._send, []

    def send_then_kill(self, worker, method, message):
        sent.append(method)
        if method != "solve" or sent.count("solve") != 3:  # the start of the second round
            return send(self, worker, method, message)
        pid = self.client.run(os.getpid, workers=[worker])[worker]
        os.kill(pid, signal.SIGSTOP)  # or it might answer first
        future = send(self, worker, method, message)
        time.sleep(0.1)
        os.kill(pid, signal.SIGKILL)
        return future

    monkeypatch.setattr(dask_workers.DaskWorkers, "_send", send_then_kill)
    assert plan(case) == approx(COST, rel=1e-6) and not sent
    assert plan(case, workers=2) == approx(COST, rel=1e-6)
    assert caplog.text.count("was lost") == 1


@pytest.mark.slow
def test_workflow_job_uses_workers_and_dropping_them_reruns_nothing(tmp_path):
    study = {"analysis": "expansion", "case": "main", **PLAN}
    project = Project(tmp_path, {"plan": study}, TABLES)
    project.config["solver"] = {"mip_gap": 1e-7, "workers": 2}
    target = "results/work/plan/plan/convex"
    project.run(target)
    assert (
        "Dask workers: 2," in (tmp_path / "results/logs/studies/plan/plan-convex.log").read_text()
    )
    del project.config["solver"]["workers"]
    assert "Nothing to be done" in project.run("--dry-run", target)


@pytest.mark.slow
def test_study_through_slurm(case, tmp_path, monkeypatch, caplog):
    (folder := tmp_path / "a planner's folder").mkdir()
    monkeypatch.chdir(folder)
    caplog.set_level("INFO", "gridwright")
    slurm = {"jobs": 2, "memory": "1GB", "interface": "lo", "wait_s": 120}
    with one_node_slurm():
        with pytest.raises(GridwrightError, match=r"solver\.slurm: .*partition"):
            plan(case, slurm=slurm | {"queue": "absent"})
        assert plan(case, slurm=slurm) == approx(COST, rel=1e-6)
        assert not subprocess.check_output(["squeue", "--noheader", "--states=pending,running"])
    assert "Dask workers: 2," in caplog.text
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("analysis", "settings"), [("expansion", {"method": "milp"}), ("pathway", {"years": 1})]
)
def test_workers_that_cannot_serve_are_named(case, analysis, settings):
    warnings = run(case, analysis, {"workers": 2}, **settings).summary["warnings"]
    assert any("solver.workers was not used" in warning for warning in warnings)
