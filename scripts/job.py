"""What the scripts share: unpack the `snakemake` object, keep the log, and fail in plain words."""

import json
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from gridwright.case.case import Case
from gridwright.common.errors import GridwrightError
from gridwright.common.files import digest
from gridwright.results.audit import Audit
from gridwright.results.publish import provenance_of, publish
from gridwright.results.result import Result
from gridwright.solve.cuts import Journal
from gridwright.solve.settings import SolverSettings


class Job:
    def __init__(self, snakemake: Any) -> None:
        self.snakemake, self.output = snakemake, Path(snakemake.output[0])
        self.given = json.loads(snakemake.params.get("job") or "{}")

    @cached_property
    def case(self) -> Case:
        return Case.load(self.snakemake.input.case)

    @property
    def settings(self) -> dict[str, Any]:
        return self.given["settings"]

    @property
    def solver(self) -> SolverSettings:
        return SolverSettings(**self.given["solver"], threads=self.snakemake.threads)

    def result(self, name: str) -> Result:
        return Result.load(self.snakemake.input[name])

    def results(self, name: str) -> list[Result]:
        folders = self.snakemake.input.get(name, [])
        return [Result.load(f) for f in ([folders] if isinstance(folders, str) else folders)]

    def scenarios(self) -> list[Result]:
        return [self.result(name) for name in ("periods", "hydrology", "fuels")]

    @contextmanager
    def journal(self, *inputs: Result) -> Iterator[Journal]:
        """Saved cuts. They lie beside the output, which Snakemake deletes when a job dies."""
        tables = [table.to_csv() for result in inputs for table in result.tables.values()]
        key = digest(self.given | {"solver": None}, tables)  # cuts hold for any gap or time limit
        journal = Journal(self.output.with_name(f"{self.output.name}.cuts"), key)
        yield journal
        if Result.load(self.output).summary.get("status") != "time_limit":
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
    log = logging.getLogger("gridwright")
    log.setLevel(logging.INFO)
    log.propagate = False
    about = snakemake.wildcards.get("study") or snakemake.wildcards.get("case") or snakemake.rule
    for handler in (logging.FileHandler(snakemake.log[0], "w", "utf-8"), logging.StreamHandler()):
        handler.setFormatter(logging.Formatter(f"%(asctime)s {about}: %(message)s", "%H:%M:%S"))
        log.addHandler(handler)
    try:
        yield Job(snakemake)
    except GridwrightError as error:
        log.error("%s", error)
        sys.exit(1)
    except Exception:
        log.exception("This is a fault in Gridwright, not in your data.")
        sys.exit(1)
    # Arrow's threads can abort Python's shutdown soon after a parquet file is read
    # (apache/arrow#34314), which would fail a finished job. All is written, so skip the shutdown.
    logging.shutdown()
    sys.stdout.flush()
    os._exit(0)
