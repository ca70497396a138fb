"""What the scripts share: unpack the `snakemake` object, keep the log, and fail in plain words."""

import errno
import gc
import json
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from forking import hand_over

# Most of a short job is its imports, which make no garbage. Scripts import this module first.
hand_over()
gc.disable()

from gridwright.case.case import Case
from gridwright.common.errors import FAILED, FULL_DISK, GridwrightError, full_disk
from gridwright.common.files import digest, read_json
from gridwright.common.heartbeat import heartbeat
from gridwright.results.audit import Audit
from gridwright.results.publish import provenance_of, publish
from gridwright.results.result import Result
from gridwright.solve.decomposition.cuts import Journal
from gridwright.solve.settings import SolverSettings


class Job:
    def __init__(self, snakemake: Any) -> None:
        self.snakemake, self.output = snakemake, Path(snakemake.output[0])
        self.given = json.loads(snakemake.params.get("job") or "{}")

    @cached_property
    def case(self) -> Case:
        return Case.load(self.snakemake.input.case)

    def read_case(self) -> Case:
        """The whole case, from the user's files. What it holds is hashed in the job's params, so
        the readers are imported by name: a change to their code alone is to solve nothing."""
        origin, results = json.loads(self.snakemake.params.origin)
        parsed = import_module("gridwright.config.cases").CaseOrigin.parse(origin)
        return import_module("gridwright.config.read").read_case(parsed, Path(results))

    @property
    def settings(self) -> dict[str, Any]:
        return self.given["settings"]

    @property
    def solver(self) -> SolverSettings:
        place = self.snakemake.config["solve_on"].get(self.snakemake.wildcards.get("study"), {})
        return SolverSettings(**self.given["solver"], **place, threads=self.snakemake.threads)

    def result(self, name: str) -> Result:
        return Result.load(self.snakemake.input[name])

    def results(self, name: str) -> list[Result]:
        folders = self.snakemake.input.get(name, [])
        return [Result.load(f) for f in ([folders] if isinstance(folders, str) else folders)]

    def folders(self, name: str) -> list[Path]:
        """Of inputs that are a study's `summary.json`."""
        files = self.snakemake.input.get(name, [])
        return [Path(file).parent for file in ([files] if isinstance(files, str) else files)]

    def finished(self, name: str) -> list[Result]:
        return [Result.load(folder) for folder in self.folders(name)]

    def scenarios(self) -> list[Result]:
        return [self.result(name) for name in ("periods", "hydrology", "fuels")]

    @contextmanager
    def journal(self, *inputs: Result, folder: Path | None = None) -> Iterator[Journal]:
        """Saved cuts. They lie beside the result's `folder`, by default the output, which Snakemake
        deletes when a job dies."""
        folder = folder or self.output
        tables = [table.to_csv() for result in inputs for table in result.tables.values()]
        key = digest(self.given | {"solver": None}, tables)  # cuts hold for any gap or time limit
        journal = Journal(folder.with_name(f"{folder.name}.cuts"), key)
        yield journal
        if read_json(folder / "summary.json").get("status") != "time_limit":
            journal.clear()

    def publish(self, result: Result, settings: Any, audit: Callable[..., Audit]) -> None:
        made_by = provenance_of(self.case, settings, self.solver)
        made_by["case"] = Path(self.snakemake.input.case).parent.name
        made_by["fingerprint"] = self.snakemake.params.fingerprint
        summary = {"analysis": self.given["analysis"], **result.summary}
        whole = Result(summary, result.tables, made_by)
        publish(whole, self.output.parent, lambda written: audit(self.case, settings, written))


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """Progress goes to the job's log and to the terminal. The process ends with the block."""
    gc.freeze()
    gc.enable()
    log = logging.getLogger("gridwright")
    log.setLevel(logging.INFO)
    log.propagate = False
    about = snakemake.wildcards.get("study") or snakemake.wildcards.get("case") or snakemake.rule
    logging.raiseExceptions = False  # a log that cannot be written is no reason for a traceback

    def add(handler: logging.Handler) -> None:
        handler.setFormatter(logging.Formatter(f"%(asctime)s {about}: %(message)s", "%H:%M:%S"))
        log.addHandler(handler)

    try:
        add(logging.StreamHandler())
        add(logging.FileHandler(snakemake.log[0], "w", "utf-8"))
        with heartbeat(log, Path(snakemake.log[0]).stem):
            yield Job(snakemake)
    except Exception as error:
        if full_disk(error):
            log.error("%s%s", FAILED, FULL_DISK)
        elif isinstance(error, GridwrightError):
            log.error("%s%s", FAILED, error)
        elif isinstance(error, OSError) and error.errno in (errno.EACCES, errno.EROFS):
            what = error.filename or "A file"
            log.error("%s%s: %s. Check its permissions.", FAILED, what, os.strerror(error.errno))
        elif isinstance(error, MemoryError):
            log.error("%sIt ran out of memory. Give it more, or make the study smaller.", FAILED)
        else:
            log.exception("%sThis is a fault in Gridwright, not in your data.", FAILED)
        sys.exit(1)
    # Arrow's threads can abort Python's shutdown soon after a parquet file is read
    # (apache/arrow#34314), which would fail a finished job. All is written, so skip the shutdown.
    logging.shutdown()
    sys.stdout.flush()
    os._exit(0)
