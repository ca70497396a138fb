"""A solve that is killed midway."""

import os
import signal
import subprocess
import time

from pytest import approx

import gridwright
from tests.workflow.project import Project

SETTINGS = {
    "stages": [5, 5, 5],
    "demand_growth": 0.04,
    "renewable_share": [0.2, 0.3, 0.5],
    "reserve_margin": 0.1,
    "periods": [{"start": 0, "hours": 72}],
    "method": "benders",
    "solver": {"mip_gap": 1e-6},
}
PLAN = "results/work/plan/plan/convex"


def test_killed_decomposition_resumes_to_the_uninterrupted_answer(tmp_path):
    project = Project(tmp_path, {"plan": {"analysis": "expansion", "case": "island", **SETTINGS}})
    project.config["cases"]["island"]["path"] = "shipped:starter/case"
    cuts = tmp_path / f"{PLAN}.cuts"
    with subprocess.Popen(
        project.command(PLAN), cwd=tmp_path, stderr=subprocess.DEVNULL, start_new_session=True
    ) as run:
        while len(list(cuts.glob("*.npz"))) < 4:
            assert run.poll() is None
            time.sleep(0.01)
        os.killpg(run.pid, signal.SIGKILL)
    assert not (tmp_path / PLAN / "summary.json").exists()

    project.run("--unlock")
    assert "Resuming from the saved cuts" in project.run(PLAN)
    case = gridwright.load_case("shipped:starter/case")
    whole = gridwright.run_study(case, "expansion", **SETTINGS, validation={"mip_gap": 0.5})
    resumed = gridwright.load_result(tmp_path / PLAN)
    assert resumed.summary["objective"] == approx(
        whole.summary["formulations"]["convex"]["objective"], rel=2e-6
    )
    assert not list(cuts.glob("*.npz"))
