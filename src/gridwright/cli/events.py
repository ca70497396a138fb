"""Inside Snakemake's process: keep track of failed jobs, and tell `gridwright run` of progress."""

import json
import logging
import os
import shutil
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

from gridwright.common.errors import FAILED, FULL_DISK
from gridwright.config.what_if import MARK

LISTENER = "GRIDWRIGHT_LISTENER"  # in the environment, where a quiet terminal wants events
EVENT = "\x1egridwright "  # starts an event's line among Snakemake's own output
LITTLE_SPACE = 1_000_000  # bytes


def tell(kind: str, **facts: Any) -> None:
    if LISTENER in os.environ:
        sys.stderr.write(f"{EVENT}{json.dumps({'kind': kind, **facts})}\n")
        sys.stderr.flush()


def subject_of(wildcards: Any) -> str:
    """The study that a job works for, or else what it prepares. Variants go with their study."""
    return (wildcards.get("study") or "").partition(MARK)[0]


class JobWatcher(logging.Handler):
    """Reads the records that Snakemake makes for its logger plugins."""

    def __init__(self) -> None:
        super().__init__()
        self.jobs: dict[int, tuple[dict[str, str], Path | None]] = {}
        self.failed: dict[int, None] = {}
        if LISTENER in os.environ and os.name == "posix":
            threading.Thread(target=_stop_with, args=(os.getppid(),), daemon=True).start()

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == "job_info":
            log = Path(record.log[0]).absolute() if record.log else None
            self.jobs[record.jobid] = record.wildcards, log
            if log:
                tell("job", job=record.jobid, study=subject_of(record.wildcards), log=str(log))
        elif event == "job_error":
            self.failed[record.jobid] = None
            tell("ended", job=record.jobid, failed=True)
        elif event == "job_finished":
            self.failed.pop(record.job_id, None)  # it may have been tried again
            tell("ended", job=record.job_id, failed=False)

    def failures(self) -> list[tuple[str, str]]:
        """What failed and why. Jobs that failed for the same reason share an entry."""
        subjects: dict[str, dict[str, None]] = {}
        for wildcards, log in (self.jobs[job] for job in self.failed if job in self.jobs):
            named = [f"{key} {wildcards[key]}" for key in ("study", "case") if key in wildcards]
            subject = f"The {named[0]}" if named else log.stem.capitalize() if log else "A job"
            subjects.setdefault(_reason(log), {})[subject] = None
        return [(f"{', '.join(names)} failed:", why) for why, names in subjects.items()]

    def reason_for(self, study: str, case: str) -> str | None:
        """Why a job of this study failed, or else one that reads its case."""
        failed = [self.jobs[job] for job in self.failed if job in self.jobs]
        logs = [log for names, log in failed if names.get("study") == study]
        logs += [log for names, log in failed if names.get("case") == case]
        return _reason(logs[0]) if logs else None


def _reason(log: Path | None) -> str:
    text = log.read_text(encoding="utf-8", errors="replace") if log and log.is_file() else ""
    if FAILED in text:
        return text.rpartition(FAILED)[2].strip()
    folder = next(parent for parent in (log or Path.cwd()).parents if parent.is_dir())
    if shutil.disk_usage(folder).free < LITTLE_SPACE:
        return FULL_DISK
    reason = "It ended without a message, as when a job is stopped or runs out of memory or time."
    return f"{reason} Its log is {log}." if text else reason


def _stop_with(parent: int) -> None:
    """If the terminal's process is killed outright, Snakemake must not run on unseen."""
    while os.getppid() == parent:
        time.sleep(1)
    os.kill(os.getpid(), signal.SIGTERM)
