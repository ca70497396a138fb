"""Write a finished study: its tables, its audit, what made it, and last of all its summary."""

import platform
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

from gridwright.case.case import Case
from gridwright.files import write_json
from gridwright.results.audit import Audit
from gridwright.results.result import Result, read_tables
from gridwright.settings import StudySettings
from gridwright.solve.settings import SolverSettings

_PACKAGES = ("gridwright", "pyomo", "highspy", "numpy", "scipy", "pandas", "tsam")


def with_audit(result: Result, audit: Audit) -> Result:
    """The result with the record of its audit, or an error if it failed."""
    audit.require_passed()
    summary = result.summary | {"audit": {"passed": True, "checks": list(audit.checks.values())}}
    return Result(summary, result.tables)


def publish(
    result: Result, folder: Path, audit: Callable[[Result], Audit], provenance: dict[str, Any]
) -> None:
    """A folder with a `summary.json` is complete, and its tables passed the audit as written."""
    (folder / "summary.json").unlink(missing_ok=True)
    result.save_tables(folder, csv=True)
    written = Result(result.summary, read_tables(folder))
    audited = with_audit(written, audit(written))
    write_json(folder / "provenance.json", provenance)
    audited.save_summary(folder)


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
