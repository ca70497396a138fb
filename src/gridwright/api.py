"""The Python interface: load a case, run an analysis and get tables back, with no workflow."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from gridwright.case import load
from gridwright.case.assemble import case_from_frames
from gridwright.case.case import Case
from gridwright.case.export import write_case
from gridwright.case.settings import CaseSettings
from gridwright.config.parse import parse_settings
from gridwright.expansion.planned_case import case_of_stage
from gridwright.results.publish import provenance_of, with_audit
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings

__all__ = ["Case", "Result", "load_case", "load_result", "planned_case", "run_study", "write_case"]


def load_case(
    source: str | Path | Mapping[str, pd.DataFrame] | None = None,
    *,
    format: str = "tables",
    overlay: str | Path | Sequence[str | Path] = (),
) -> Case:
    """Read and check a case: a path, as in the config, or tables by name.

    A folder under `results/cases` is read back as it was cleaned.
    """
    if isinstance(source, Mapping):
        return case_from_frames(**source)
    layers = [overlay] if isinstance(overlay, str | Path) else overlay
    given = {"path": source and str(source), "format": format, "overlay": list(map(str, layers))}
    return load.load_case(CaseSettings.parse(given, "case"))


def run_study(
    case: Case, analysis: str, *, solver: Mapping[str, Any] | None = None, **settings: Any
) -> Result:
    """Run one analysis, with the settings of a study in the config, and audit its result."""
    checked = parse_settings(analysis, settings, analysis)
    limits, view = SolverSettings.parse(solver, "solver"), case.view(analysis)
    study, audit = (import_module(f"gridwright.{analysis}.{part}") for part in ("study", "audit"))
    with threadpool_limits(1):  # on small matrices, BLAS's threads only get in the solver's way
        result = study.run(view, checked, limits)
        result = with_audit(result, audit.audit(view, checked, result))
    result.summary["warnings"] += case.warnings
    return Result(
        {"analysis": analysis, **result.summary},
        result.tables,
        provenance_of(view, checked, limits),
    )


def load_result(folder: str | Path) -> Result:
    """A stored result, such as `results/studies/<study>`."""
    return Result.load(folder)


def planned_case(
    case: Case, result: Result, stage: int | None = None, formulation: str | None = None
) -> Case:
    """The system that an expansion result plans for a stage, with that stage's demand.

    By default: the last stage, of the plan with the least validated cost.
    """
    return case_of_stage(case, result, stage, formulation)
