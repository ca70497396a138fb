"""Results that cannot be written are refused in plain words, before any job."""

import os
import shutil
import subprocess

import pytest

from gridwright import GridwrightError
from gridwright.common.files import require_writable
from tests.workflow.project import STUDIES, Project


def test_what_stands_in_the_way_is_named(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "link").symlink_to(tmp_path / "scratch")
    with pytest.raises(GridwrightError, match="file is a file, and must be a folder"):
        require_writable(tmp_path / "file/work/plan")
    with pytest.raises(GridwrightError, match=r"link is a link to .*scratch, which is not there"):
        require_writable(tmp_path / "link/work/plan")
    (tmp_path / "scratch").mkdir()
    require_writable(tmp_path / "link/work/plan")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_read_only_results_of_a_study_that_is_run_are_refused(tmp_path):
    # Root can write anywhere, until it gives up that right.
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if as_user and (not shutil.which("setpriv") or subprocess.call([*as_user, "true"])):
        pytest.skip("root cannot be made to obey permissions here")
    project = Project(tmp_path, {"plan": STUDIES["plan"]})
    (tmp_path / "results/studies/archived").mkdir(0o555, parents=True)
    (tmp_path / "results/work/plan/plan").mkdir(0o555, parents=True)
    done = subprocess.run(
        [*as_user, *project.command()], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 1
    assert "cannot be written: results/work/plan/plan is read-only for you" in done.stderr
    assert "Traceback" not in done.stderr and "Errno" not in done.stderr
