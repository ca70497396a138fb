"""Loads the libraries once, and forks each job on this machine from there.

Most of a short job would be its imports. Snakemake starts a script as ever, and the script hands
itself over (`forking.py`) and waits. Each job still has a new process, with the script's streams,
folder and environment. The arguments are a listening socket and the scripts that are to be run.
"""

import ast
import json
import os
import runpy
import select
import shutil
import signal
import socket
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from snakemake.benchmark import benchmarked, write_benchmark_records
from threadpoolctl import threadpool_limits

from gridwright.cli.fork_server import usage_file

# What a script imports only as it runs.
LATE_IMPORTS = {
    "clean_case": ["gridwright.config.read"],
    "view_case": ["gridwright.config.read"],
    "select_periods": ["tsam"],
    "plan_expansion": ["gridwright.solve.backends.highs"],
    "draw_figures": ["matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"],
}


def imports_of(script: Path) -> list[str]:
    statements = ast.parse(script.read_bytes()).body
    named = [node.module for node in statements if isinstance(node, ast.ImportFrom)]
    return [*filter(None, named), *LATE_IMPORTS.get(script.stem, ())]


def load(module: str) -> None:
    with suppress(Exception):  # the job that needs it will tell of it
        import_module(module)


def serve(listener: socket.socket, scripts: list[Path]) -> tuple[dict[str, Any], list[int]]:
    """Returns only in a job's process. The server ends when Snakemake closes its input."""
    folder = Path(listener.getsockname()).parent
    needs = {script.stem: imports_of(script) for script in scripts}
    ahead = ["snakemake.iocontainers", "pyarrow.dataset", *(m for x in needs.values() for m in x)]
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that supervisors leave no zombies
    while True:
        ready = select.select([sys.stdin, listener], [], [], 0 if ahead else None)[0]
        if sys.stdin in ready:
            shutil.rmtree(folder, ignore_errors=True)
            os._exit(0)
        if not ready:
            load(ahead.pop(0))
            continue
        with listener.accept()[0] as waiting:
            streams = socket.recv_fds(waiting, 1, 3)[1]
            with suppress(ValueError), waiting.makefile("rb") as lines:  # cut short by a kill
                request = json.loads(lines.readline())
                for module in needs.get(request["script"].split(".")[-2], ()):
                    load(module)
                if not os.fork():
                    listener.close()
                    fork_and_supervise(waiting, usage_file(folder, request["log"]))
                    return request, streams
            for stream in streams:
                os.close(stream)


def fork_and_supervise(waiting: socket.socket, usage: Path) -> None:
    """Returns only in the job's process. The job and the script that waits for it end together."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        waiting.sendall(b"\n")
        if not (job := os.fork()):
            return
    except BaseException:
        os._exit(1)

    def stop_with_script() -> None:
        with suppress(OSError):
            waiting.recv(1)
        os.kill(job, signal.SIGKILL)

    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=stop_with_script, daemon=True).start()
        with benchmarked(job) as record:
            os.waitid(os.P_PID, job, os.WEXITED | os.WNOWAIT)
        _, status, used = os.wait4(job, 0)
        # Samples are half a second apart, which is longer than many jobs.
        record.cpu_time = used.ru_utime + used.ru_stime
        record.cpu_usage = 100 * record.cpu_time
        record.max_rss = max(record.max_rss or 0, used.ru_maxrss / 1024)
        with suppress(OSError):
            write_benchmark_records([record], str(usage), False)
        code = os.waitstatus_to_exitcode(status)
        waiting.sendall(b"%d\n" % (code if code >= 0 else 128 - code))
    finally:
        os._exit(0)


def run_job(request: dict[str, Any], streams: list[int]) -> None:
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    if request["threads"] > 1:  # the libraries were loaded with one
        threadpool_limits(request["threads"])
    sys.argv = [request["script"]]
    runpy.run_path(request["script"], run_name="__main__")


if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parent))
    load("job")  # first, as it pauses the garbage collector
    run_job(*serve(socket.socket(fileno=int(sys.argv[1])), list(map(Path, sys.argv[2:]))))
