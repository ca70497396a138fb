"""Start Dask workers here or through Slurm, or reach the user's own, and leave nothing behind."""

import logging
import math
import os
import shlex
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import Client, SpecCluster

from gridwright.common.errors import GridwrightError
from gridwright.solve.settings import SlurmSettings, SolverSettings
from gridwright.solve.workers.dask_node import (
    CREDENTIALS,
    PrivateScheduler,
    read_credentials,
    write_credentials,
)

log = logging.getLogger(__name__)

WORKER = "gridwright.solve.workers.dask_node"
START_WITHIN_S, REACH_WITHIN_S, ASK_SLURM_EVERY_S = 120, 30, 5
Living = Callable[[], int]  # how many workers run or may yet start


def connect(settings: SolverSettings, undo: ExitStack) -> Client:
    """A client whose workers have started. Closing `undo` ends all that was started."""
    if settings.scheduler:
        return _reach(settings.scheduler, undo)
    slurm = settings.slurm
    # Slurm's nodes share the working folder, but not the system's temporary one.
    private = TemporaryDirectory(
        prefix=".gridwright-workers-", dir=Path.cwd() if slurm else None, ignore_cleanup_errors=True
    )
    folder = Path(undo.enter_context(private))
    client, address = _start_scheduler(slurm, folder, undo)
    if slurm:
        living = _submit_jobs(slurm, settings.time_limit_s, address, folder, undo)
        _wait_for_workers(client, living, slurm.wait_s, ASK_SLURM_EVERY_S)
    else:
        living = _start_processes(settings.workers or 1, address, folder, undo)
        _wait_for_workers(client, living, START_WITHIN_S, 0.05)
    if not (started := len(client.nthreads())):
        said = [line for file in folder.glob("*.log") for line in _lines(file)[-1:]]
        remedy = "Check the queue, and solver.slurm's wait_s and interface." if slurm else ""
        raise GridwrightError(" ".join(["No Dask worker started.", *said[:1], remedy]).strip())
    if started < (asked := slurm.jobs if slurm else settings.workers or 1):
        log.warning("Only %d of %d Dask workers started. The study goes on.", started, asked)
    return client


def _reach(address: str, undo: ExitStack) -> Client:
    try:
        client = Client(address, timeout=REACH_WITHIN_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise GridwrightError(
            f"solver.scheduler: no Dask scheduler could be reached at {address} ({error}). Check "
            "the address, and the TLS files in Dask's own configuration."
        ) from None
    undo.callback(client.close)
    _wait_for_workers(client, lambda: 1, REACH_WITHIN_S, 0.5)
    if not client.nthreads():
        raise GridwrightError(f"solver.scheduler: {address} has no workers. Start some.")
    return client


def _start_scheduler(
    slurm: SlurmSettings | None, folder: Path, undo: ExitStack
) -> tuple[Client, str]:
    """Whoever reaches a scheduler can run code on it, so even one on loopback asks for a key."""
    write_credentials(folder)
    security, where = read_credentials(folder), {"host": "127.0.0.1"}
    if slurm:
        where = (
            {"interface": slurm.interface} if slurm.interface else {"host": socket.gethostname()}
        )
    options = {"protocol": "tls", "port": 0, "security": security, "dashboard": False, **where}
    try:
        cluster = SpecCluster(
            scheduler={"cls": PrivateScheduler, "options": options},
            security=security,
            silence_logs=logging.CRITICAL,
        )
    except RuntimeError as error:
        raise GridwrightError(f"Dask's scheduler did not start. {error}") from None
    undo.callback(cluster.close)
    client = Client(cluster.scheduler_address, security=security, set_as_default=False)
    undo.callback(client.close)
    return client, cluster.scheduler_address


def _environment(folder: Path) -> dict[str, str]:
    """A worker imports the same code as this process."""
    return {
        CREDENTIALS: str(folder),
        "PYTHONPATH": os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path),
        "PYTHONSAFEPATH": "1",
        **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    }


def _start_processes(count: int, address: str, folder: Path, undo: ExitStack) -> Living:
    processes = []
    for number in range(count):
        with (folder / f"{number}.log").open("w") as output:
            process = subprocess.Popen(
                [sys.executable, "-m", WORKER, address],
                env=os.environ | _environment(folder),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        undo.callback(process.wait)
        undo.callback(process.kill)
        processes.append(process)
    return lambda: sum(process.poll() is None for process in processes)


def _submit_jobs(
    slurm: SlurmSettings, time_limit_s: float, address: str, folder: Path, undo: ExitStack
) -> Living:
    """`SLURMCluster` submits in the background, where a job that Slurm refuses is only logged."""
    from dask_jobqueue.slurm import SLURMJob

    script = SLURMJob(
        address,
        name="gridwright",
        job_name="gridwright-worker",
        cores=slurm.cores,
        processes=1,
        memory=slurm.memory,
        walltime=slurm.walltime or str(math.ceil((time_limit_s + slurm.wait_s) / 60) + 20),
        queue=slurm.queue,
        account=slurm.account,
        job_extra_directives=slurm.directives,
        job_script_prologue=[
            f"export {name}={shlex.quote(value)}" for name, value in _environment(folder).items()
        ],
        python=shlex.quote(sys.executable),
        worker_command=WORKER,
    ).job_script()
    jobs: list[str] = []
    undo.callback(lambda: jobs and subprocess.run(["scancel", *jobs], capture_output=True))
    for _ in range(slurm.jobs):
        said = _slurm("sbatch", "--parsable", f"--output={folder.name}/%j.log", script=script)
        jobs.append(said.strip().partition(";")[0])
    log.info("Waiting for Slurm to start the workers' jobs: %s.", ", ".join(jobs))
    return lambda: _count_queued(jobs)


def _count_queued(jobs: list[str]) -> int:
    """A busy controller often fails a poll. That says nothing of the jobs, so all still count."""
    command = ["squeue", "--me", "--noheader", "--format=%i"]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=REACH_WITHIN_S, check=True
        )
    except (OSError, subprocess.SubprocessError) as error:
        said = getattr(error, "stderr", None) or error
        log.warning(
            "squeue failed, so the jobs are taken to be queued: %s", " ".join(str(said).split())
        )
        return len(jobs)
    return len({*jobs} & {*done.stdout.split()})


def _slurm(*command: str, script: str = "") -> str:
    try:
        done = subprocess.run(command, input=script, capture_output=True, text=True)
    except FileNotFoundError:
        raise GridwrightError(
            f"solver.slurm needs Slurm's {command[0]}, which is not here. Run the study on the "
            "cluster, or use solver.workers."
        ) from None
    if done.returncode:
        raise GridwrightError(f"solver.slurm: {' '.join(done.stderr.split())}. Check its settings.")
    return done.stdout


def _wait_for_workers(client: Client, living: Living, limit_s: float, every_s: float) -> None:
    deadline = time.monotonic() + limit_s
    while len(client.nthreads()) < living() and (left := deadline - time.monotonic()) > 0:
        time.sleep(min(every_s, left))


def _lines(file: Path) -> list[str]:
    return file.read_text(encoding="utf-8", errors="replace").strip().splitlines()
