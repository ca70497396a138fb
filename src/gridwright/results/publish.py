"""Write a finished study: its tables, its audit, what made it, and last of all its summary."""

import platform
from collections.abc import Callable
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

from gridwright.case.case import Case
from gridwright.common.settings import StudySettings
from gridwright.results.audit import Audit
from gridwright.results.result import Result, read_tables
from gridwright.solve.settings import SolverSettings

_PACKAGES = ("gridwright", "pyomo", "highspy", "numpy", "scipy", "pandas", "tsam")


def with_audit(result: Result, audit: Audit) -> Result:
    """The result with the record of its audit, or an error if it failed."""
    audit.require_passed()
    record = {"passed": True, "checks": list(audit.checks.values()), **audit.observed}
    record["not_auditable"] = sorted({*audit.not_auditable})
    summary = result.summary | {
        "warnings": result.summary["warnings"] + audit.warnings,
        "audit": record,
    }
    return replace(result, summary=summary)


def publish(result: Result, folder: Path, audit: Callable[[Result], Audit]) -> None:
    """A folder with a `summary.json` is complete, and its tables passed the audit as written."""
    (folder / "summary.json").unlink(missing_ok=True)
    result.save_tables(folder, csv=True)
    written = replace(result, tables=read_tables(folder))
    with_audit(written, audit(written)).save_summary(folder)


def provenance_of(case: Case, settings: StudySettings, solver: SolverSettings) -> dict[str, Any]:
    packages = [*_PACKAGES, *(["cplex"] if solver.name == "cplex" else [])]
    return {
        "settings": settings.model_dump(mode="json"),
        "solver": solver.model_dump(mode="json"),
        "input_files": case.sources,
        "input_tables": case.digests(),
        "versions": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in packages},
    }
