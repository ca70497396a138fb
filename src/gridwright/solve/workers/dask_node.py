"""Dask's scheduler and worker as Gridwright runs them. As a program, this is one worker.

A worker is a program of its own because `multiprocessing` would run the caller's `__main__` again,
and that may be a Snakemake script or a user's.
"""

import argparse
import asyncio
import os
from pathlib import Path
from typing import Any

from distributed import Scheduler, Security, Worker
from distributed.comm import get_address_host_port
from distributed.utils import get_ip
from tornado.httpserver import HTTPServer
from tornado.web import Application

CREDENTIALS = "GRIDWRIGHT_WORKER_CREDENTIALS"  # the variable that names their folder
CONNECT_WITHIN_S = 60


class _WithoutHttp:
    """Even with no dashboard, Dask would serve logs and metrics to anyone, outside TLS."""

    def start_http_server(self, *arguments: Any, **options: Any) -> None:
        self.http_server = HTTPServer(Application())  # it never listens


class PrivateScheduler(_WithoutHttp, Scheduler):
    pass


class PrivateWorker(_WithoutHttp, Worker):
    async def close(self, *arguments: Any, **options: Any) -> Any:
        """With the scheduler gone, nobody waits for the solve that is running."""
        options["executor_wait"] = False
        return await super().close(*arguments, **options)


def write_credentials(folder: Path) -> None:
    """A new key, and a certificate that is its own authority. `folder` must be private."""
    made = Security.temporary()
    for name, text in (("key.pem", made.tls_worker_key), ("certificate.pem", made.tls_worker_cert)):
        (folder / name).touch(0o600)
        (folder / name).write_text(text, encoding="ascii")


def read_credentials(folder: Path) -> Security:
    files = {"key": str(folder / "key.pem"), "cert": str(folder / "certificate.pem")}
    roles = ("client", "scheduler", "worker")
    by_role = {f"tls_{role}_{part}": file for role in roles for part, file in files.items()}
    return Security(require_encryption=True, tls_ca_file=files["cert"], **by_role)


async def _serve(scheduler: str, threads: int) -> None:
    folder = Path(os.environ[CREDENTIALS])
    worker = await PrivateWorker(
        scheduler,
        # Dask would listen on every interface, not just the one that leads to the scheduler.
        host=get_ip(*get_address_host_port(scheduler)),
        protocol="tls",
        nthreads=threads,
        security=read_credentials(folder),
        local_directory=str(folder),
        memory_limit=0,  # Dask can free none of a solver's memory, and would pause for ever
        death_timeout=CONNECT_WITHIN_S,
    )
    await worker.finished()
    os._exit(0)  # a solver's thread cannot be interrupted


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("scheduler")
    parser.add_argument("--nthreads", type=int, default=1)
    given, _ = parser.parse_known_args()  # dask-jobqueue adds options for Dask's own command
    asyncio.run(_serve(given.scheduler, given.nthreads))
