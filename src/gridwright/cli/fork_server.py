"""Inside Snakemake's process: start and end `scripts/fork_server.py`."""

import atexit
import logging
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from gridwright.common.files import WORKFLOW, digest

ADDRESS = "GRIDWRIGHT_FORK_SERVER"  # as in scripts/forking.py
TURNED_OFF = "GRIDWRIGHT_NO_FORK"
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}


def start_fork_server(scripts: Iterable[str], logger: logging.Logger) -> None:
    """`scripts` are in the order in which they are needed. If it cannot start, jobs do without."""
    if sys.platform != "linux" or os.environ.get(TURNED_OFF):  # elsewhere a fork is unsafe
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        folder = Path(tempfile.mkdtemp(prefix="gridwright-"))  # only its owner may enter
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(address := str(folder / "jobs"))
        listener.listen(socket.SOMAXCONN)
        program, *files = (
            WORKFLOW / "scripts" / Path(name).name for name in ("fork_server.py", *scripts)
        )
        server = subprocess.Popen(
            [sys.executable, "-P", program, str(listener.fileno()), *filter(Path.is_file, files)],
            env=os.environ | _ONE_THREAD,
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(server.wait)
        atexit.register(server.kill)
        os.environ[ADDRESS] = address
        logger.addHandler(_TrueUsage(folder))


def usage_file(folder: Path, log: str) -> Path:
    """Where the server leaves what the job with this log took."""
    return folder / f"{digest(log)}.tsv"


class _TrueUsage(logging.Handler):
    """Snakemake measures the script that waits. Its benchmark file gets the job's own figures."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder, self.files = folder, dict[int, tuple[Path, Path]]()

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == "job_info" and record.log and record.benchmark:
            usage = usage_file(self.folder, str(record.log[0]))
            self.files[record.jobid] = usage, Path(record.benchmark)
        elif event == "job_finished" and record.job_id in self.files:
            with suppress(OSError):  # it was not forked
                used, written = map(_figures, files := self.files.pop(record.job_id))
                both = written | used
                files[1].write_text("".join("\t".join(row) + "\n" for row in (both, both.values())))


def _figures(file: Path) -> dict[str, str]:
    rows = (line.split("\t") for line in file.read_text().splitlines()[:2])
    return dict(zip(*rows, strict=False))
