"""Compiled code is kept on disk where it can be, and runs all the same where it cannot."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import resource, sys
import gridwright.reliability.dispatch, gridwright.reliability.outages
from gridwright.reliability.jit import jit

@jit()
def double(x):
    return 2 * x

if "full" in sys.argv:
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
print(double(21), "cached" if double.stats.cache_hits else "compiled")
"""


@pytest.fixture
def doubled(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    # Only the one folder is tried, so that it alone decides. Root can write to any real folder.
    only = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
    }
    return lambda *arguments: subprocess.check_output(
        [sys.executable, tmp_path / "program.py", *arguments], env=os.environ | only, text=True
    ).strip()


def test_no_folder_can_be_written(doubled, tmp_path):
    (tmp_path / "cache").touch()
    assert doubled() == "42 compiled"


@pytest.mark.slow
def test_cache_is_used_once_the_disk_has_room(doubled):
    assert [doubled("full"), doubled(), doubled()] == ["42 compiled", "42 compiled", "42 cached"]
