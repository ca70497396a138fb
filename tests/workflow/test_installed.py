"""The package as users install it, and the tutorial as they would type it."""

import os
import re
import subprocess
import sys
import sysconfig
import venv

import pytest

from gridwright.cli import main
from gridwright.common.files import WORKFLOW
from tests.expansion.heat_store import BOTH_DAYS, HEAT_COST, HEAT_STORE, HEATED
from tests.helpers import write_tables
from tests.workflow.project import Project


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The environment of a shell where a wheel built from this tree is installed."""
    folder = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder]
    subprocess.run(build, cwd=WORKFLOW, check=True, capture_output=True)
    venv.create(folder / "env")
    pip = [
        sys.executable,
        "-m",
        "pip",
        "--python",
        folder / "env/bin/python",
        "install",
        "--no-deps",
        "--no-index",
    ]
    subprocess.run([*pip, *folder.glob("*.whl")], check=True, capture_output=True)
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert (packages / "gridwright/_workflow/Snakefile").is_file()
    outside = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    return outside | {"PATH": f"{folder / 'env/bin'}:{os.environ['PATH']}"}


def test_tutorial_runs_from_a_wheel(installed, tmp_path):
    tutorial = (WORKFLOW / "docs/tutorial.md").read_text()
    blocks = re.findall(r"```(sh|python)\n(.*?)```", tutorial, re.DOTALL)
    script = "".join(
        code if kind == "sh" else f"python - <<'PYTHON'\n{code}PYTHON\n" for kind, code in blocks
    )
    done = subprocess.run(
        ["bash", "-ec", script],
        cwd=tmp_path,
        env=installed,
        text=True,
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr[-4000:]
    assert (tmp_path / "myplan/results/report.html").read_text().count("<section") == 3
    for shown in re.findall(r"```text\n(.*?)```", tutorial, re.DOTALL):
        assert shown in done.stdout


def test_manuals_component_runs_from_a_wheel_on_two_workers_and_an_edit_reruns_it(
    installed, tmp_path
):
    pytest.importorskip("distributed")
    plain = {"analysis": "expansion", "case": "mine"}
    heated = plain | BOTH_DAYS | {"components": ["heat_store.py"], "method": "benders"}
    heated["solver"] = {"workers": 2, "mip_gap": 1e-6}
    project = Project(tmp_path, {"heated": heated, "plain": plain}, HEATED)
    project.environment, project.program = installed, ["gridwright"]
    project.config["figures"] = {"dpi": 30}
    (tmp_path / "heat_store.py").write_text(HEAT_STORE)
    project.run()
    assert project.summary("heated")["best"]["validated_cost"] == pytest.approx(HEAT_COST, rel=1e-5)
    log = tmp_path / "results/logs/studies/heated/plan-convex.log"
    assert "Dask workers: 2," in log.read_text()
    unused = [[x["table"] for x in project.summary(name)["unused"]] for name in ("heated", "plain")]
    assert ["heat_stores" in tables for tables in unused] == [False, True]

    project.edit("heat_store.py", "drawn.setub", "drwn.setub")
    jobs = project.would_run() - {"cases/mine", "report"}
    assert {job.partition("/")[0] for job in jobs} == {"heated"}
    assert "heated/periods" not in jobs
    assert re.search(r"heat_store\.py, line \d+: NameError", project.run(succeeds=False))


def test_check_exits_with_the_faults_and_no_traceback(tmp_path, capsys):
    assert main(["check", str(write_tables(tmp_path, buses="bus,zon\na,z\n"))]) == 1
    assert "Did you mean 'zone'" in capsys.readouterr().err
    assert main(["check", str(tmp_path / "nowhere")]) == 1


def test_init_and_import_never_overwrite(tmp_path, capsys):
    (tmp_path / "mine.txt").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert main(["import", "tables", "shipped:four_regions", str(tmp_path)]) == 1
    assert [file.name for file in tmp_path.iterdir()] == ["mine.txt"]
    assert main(["import", "rts-gmlc", str(tmp_path / "rts")]) == 0
    assert main(["check", str(tmp_path / "rts")]) == 0
    assert "8,784 hours" in capsys.readouterr().out
