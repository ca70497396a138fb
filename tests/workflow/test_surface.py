"""The workflow from outside: as a module, on a full disk, and on the terminal."""

import json
import logging
import os
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from gridwright.cli import main, run
from gridwright.cli.terminal import Terminal
from gridwright.common.errors import FULL_DISK
from gridwright.common.files import WORKFLOW
from gridwright.common.heartbeat import heartbeat
from tests.workflow.project import STUDIES, Project


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    done = subprocess.run(command, cwd=folder, text=True, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_as_a_module_with_a_prefix_and_in_snakemakes_report(tmp_path):
    project = Project(tmp_path, {"carbon": STUDIES["carbon"]})
    (tmp_path / "config.yaml").write_text(json.dumps({"own": 1, "gridwright": project.config}))
    shown = (WORKFLOW / "docs/running.md").read_text().split("```python\n")[1].split("```")[0]
    snakefile = shown.replace("path/to/gridwright", WORKFLOW.as_posix())
    (tmp_path / "Snakefile").write_text(f'configfile: "config.yaml"\n{snakefile}')
    snakemake(tmp_path)
    assert not (tmp_path / "results").exists()
    assert (tmp_path / "power/results/report.html").read_text().count("<section") == 1
    snakemake(tmp_path, "--report", "run.zip")
    held = {Path(name).name for name in zipfile.ZipFile(tmp_path / "run.zip").namelist()}
    figures = {f.name for f in tmp_path.glob("power/results/studies/carbon/figures/*.png")}
    assert figures
    assert figures | {"carbon.xlsx"} < held


def test_empty_config_is_refused_and_none_at_all_is_said(tmp_path):
    def dry_run():
        command = [sys.executable, "-m", "gridwright", "run", "-n", "--list-rules"]
        return subprocess.run(command, cwd=tmp_path, text=True, capture_output=True, check=False)

    done = dry_run()
    assert "There is no config here, so the shipped studies are run" in done.stdout + done.stderr
    assert "publish_study" in done.stdout
    (tmp_path / "config.yaml").write_text("# to do\n")
    done = dry_run()
    assert done.returncode == 1
    assert "config.yaml is empty" in done.stdout + done.stderr


def test_config_file_is_measured_before_snakemake_reads_it(tmp_path, capsys):
    (tmp_path / "c.yaml").write_text("a: &a [*a]")
    assert main(["run", "--configfile", str(tmp_path / "c.yaml"), "-n"]) == 1
    assert "Nest or repeat less" in capsys.readouterr().err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_full_disk_is_called_a_full_disk(tmp_path):
    script = (
        "from types import SimpleNamespace as Names\n"
        "import pandas as pd\n"
        "from job import running\n"
        "given = Names(wildcards={}, rule='r', log=['log'], output=['out'], params={})\n"
        "with running(given):\n"
        "    pd.DataFrame({'a': range(9)}).to_parquet('link')\n"
    )
    (tmp_path / "link").symlink_to("/dev/full")
    folders = os.pathsep.join([str(WORKFLOW / "scripts"), os.environ.get("PYTHONPATH", "")])
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": folders},
        text=True,
        capture_output=True,
        check=False,
    )
    assert done.returncode == 1
    assert FULL_DISK in (tmp_path / "log").read_text()
    assert "Traceback" not in done.stderr


def test_where_exec_does_not_wait_snakemake_is_waited_for(monkeypatch):
    monkeypatch.setattr(run, "os", SimpleNamespace(name="nt", path=os.path))
    slow = "import time; time.sleep(0.2); raise SystemExit(7)"
    monkeypatch.setattr(run, "_command", lambda _: [sys.executable, "-c", slow])
    assert main(["run", "--show-log"]) == 7


def test_line_of_a_running_study_has_its_step_gap_and_time(tmp_path, capsys):
    log = tmp_path / "plan@dear/plan-convex.log"
    log.parent.mkdir()
    log.write_text("round 1: gap 9.000%, 1 s\nround 2: gap 1.250%, 2 s\nstill running\n")
    with Terminal() as terminal:
        terminal.notice({"kind": "config", "results": str(tmp_path), "note": None})
        terminal.hear("Snakemake's own line\n")
        terminal.notice({"kind": "start", "jobs": {"plan": 1}})
        terminal.notice({"kind": "job", "job": 3, "study": "plan", "log": str(log)})
        terminal.refresh()
        terminal.notice({"kind": "ended", "job": 3, "failed": False})
    assert capsys.readouterr().out.splitlines() == [
        "plan: 0:00, 0 of 1 steps done; dear plan convex (gap 1.250%)",
        "plan: done in 0:00",
    ]
    assert (tmp_path / "snakemake.log").read_text() == "Snakemake's own line\n"


def test_what_a_job_logs_is_shown_within_ten_seconds_and_once(tmp_path, capsys, monkeypatch):
    log, clock = tmp_path / "plan/plan-convex.log", [1000.0]
    log.parent.mkdir()
    monkeypatch.setattr("gridwright.cli.terminal.time", SimpleNamespace(monotonic=lambda: clock[0]))
    with Terminal() as terminal:
        terminal.notice({"kind": "config", "results": str(tmp_path), "note": None})
        terminal.notice({"kind": "start", "jobs": {"plan": 1}})
        terminal.notice({"kind": "job", "job": 3, "study": "plan", "log": str(log)})
        terminal.refresh()
        log.write_text("12:00:00 plan: warm start: 3 of 9 days\n")
        for _ in range(30):
            clock[0] += 1
            terminal.refresh()
    assert capsys.readouterr().out.splitlines()[1:] == [
        "plan: 0:09, 0 of 1 steps done; plan convex (warm start: 3 of 9 days)"
    ]


def test_silent_step_says_that_it_is_running_until_it_ends(caplog):
    caplog.set_level("INFO", "beating")
    with heartbeat(logging.getLogger("beating"), "collect", silence_s=0.01):
        while len(caplog.messages) < 2:
            time.sleep(0.01)
    said = caplog.messages
    time.sleep(0.05)
    assert caplog.messages == said
    assert all(line.startswith("still running collect, ") for line in said)
