"""python -m benchmarks.workflow [starter]"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import run_parts


def starter_seconds(**environment: str) -> float:
    """From `gridwright init` to the report."""
    command, env = [sys.executable, "-m", "gridwright"], os.environ | environment
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        for words in (["init", "."], ["run", "--cores", "2"]):
            subprocess.run([*command, *words], cwd=folder, env=env, check=True, capture_output=True)
        assert Path(folder, "results/report.html").is_file()
        return time.perf_counter() - began


def starter() -> None:
    forked, alone = starter_seconds(), starter_seconds(GRIDWRIGHT_NO_FORK="1")
    print(
        f"the starter: {forked:.1f} s; {alone:.1f} s if each job loads its own libraries "
        f"({alone / forked:.1f} times as long)"
    )


if __name__ == "__main__":
    run_parts(starter)
