"""Read a case from its origin in the config."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from gridwright.case.case import Case
from gridwright.case.load import load_case
from gridwright.case.reading.folder import TEXT, read_tables
from gridwright.case.settings import CaseSettings, existing
from gridwright.case.vary import overlaid, scaled, without_constraints
from gridwright.config.cases import CaseOrigin, Changes
from gridwright.results.result import Result


def read_case(origin: CaseOrigin, results: Path = Path("results")) -> Case:
    """Its public files and the plans that it comes from must already be in `results`."""
    if origin.planned_on is None:
        case = load_case(
            origin, results / "downloads", results / "work" / ".recipes", origin.components
        )
        return changed(case, origin.changes)
    # By name, so that a case that needs no plan is not read again when expansion's code changes.
    stages = import_module("gridwright.expansion.results.planned_case")
    plan = Result.load(results / "work" / str(origin.from_study) / "result")
    below = read_case(origin.planned_on, results)
    planned = stages.case_of_stage(below, plan, origin.stage, origin.formulation)
    files = origin.local_files()  # a planned case no longer knows its own
    planned = _laid_over(replace(planned, inherited=None), origin.overlay, files)
    return changed(planned, origin.changes, files)


def changed(case: Case, changes: Changes, files: Sequence[Path] = ()) -> Case:
    case = scaled(_laid_over(case, changes.overlay, files), changes.scale)
    return without_constraints(case, changes.drop_constraints)


def _laid_over(case: Case, places: Sequence[str], files: Sequence[Path]) -> Case:
    """The overlays share one code page with each other, the case's files and any other `files`."""
    paths = [existing(place, "overlay") for place in places]
    read_from = {file for rows in case.origins.values() for file, _ in rows}
    folders = {f.parent for f in (*map(Path, read_from), *files) if f.suffix.lower() in TEXT}
    sources = CaseSettings.model_construct(overlay=places).file_digests()
    case = overlaid(
        case, [read_tables(path, [*sorted(folders), *paths], case.definitions) for path in paths]
    )
    return replace(case, sources=case.sources | sources)
