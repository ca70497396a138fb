"""Read a case from its origin in the config."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from gridwright.case.case import Case
from gridwright.case.load import load_case
from gridwright.case.reading.folder import read_tables
from gridwright.case.settings import CaseSettings, locate
from gridwright.case.vary import overlaid, scaled
from gridwright.common.errors import GridwrightError
from gridwright.common.files import file_digest
from gridwright.config.cases import CaseOrigin, Changes
from gridwright.results.result import Result


def read_case(origin: CaseOrigin, results: Path = Path("results")) -> Case:
    """Its public files and the plans that it comes from must already be in `results`."""
    if origin.planned_on is None:
        case = load_case(origin, results / "downloads", results / "work" / ".recipes")
        return changed(case, origin.changes)
    # By name, so that a case that needs no plan is not read again when expansion's code changes.
    stages = import_module("gridwright.expansion.planned_case")
    plan = Result.load(results / "work" / str(origin.from_study) / "result")
    below = read_case(origin.planned_on, results)
    planned = stages.case_of_stage(below, plan, origin.stage, origin.formulation)
    return changed(_laid_over(replace(planned, inherited=None), origin.overlay), origin.changes)


def changed(case: Case, changes: Changes) -> Case:
    return scaled(_laid_over(case, changes.overlay), changes.scale)


def _laid_over(case: Case, places: Sequence[str]) -> Case:
    paths = [locate(place) for place in places]
    for path in paths:
        if not path.exists():
            raise GridwrightError(
                f"The overlay '{path}' does not exist. Relative paths start at the working "
                f"folder, {Path.cwd()}."
            )
    files = CaseSettings.model_construct(overlay=places).local_files()
    sources = {f"{file.parent.name}/{file.name}": file_digest(file) for file in files}
    case = overlaid(case, [read_tables(path) for path in paths])
    return replace(case, sources=case.sources | sources)
