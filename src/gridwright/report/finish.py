"""From an audited result to the study as it is published."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from gridwright.case.case import Case
from gridwright.case.model_inputs import model_inputs_digest
from gridwright.report.ranking import failure_warnings, urgency
from gridwright.report.side_by_side import with_variants
from gridwright.report.workbook import write_workbook
from gridwright.results.publish import copy_tables, with_notes
from gridwright.results.result import Result
from gridwright.solve.settings import PLACES


def finished(
    audited: Result,
    case: Case,
    variants: Mapping[str, Result],
    priced: Mapping[str, Result],
    compared: bool,
) -> Result:
    """`compared` says whether it has variants or is one, and so needs the hash of its inputs."""
    result = with_notes(audited, case)
    if compared:
        made_by, analysis = result.provenance, result.summary["analysis"]
        solver = {k: v for k, v in made_by["solver"].items() if k not in ("threads", *PLACES)}
        inputs = model_inputs_digest(case, analysis, made_by["settings"] | {"solver": solver})
        result = replace(result, provenance=made_by | {"model_inputs": inputs})
    result = with_variants(result, variants, priced)
    warnings = sorted([*failure_warnings(result.summary), *result.summary["warnings"]], key=urgency)
    return replace(result, summary=result.summary | {"warnings": warnings})


def write_study(result: Result, case: Case, source: Path, folder: Path, fingerprint: str) -> None:
    """`source` holds the tables as they were audited."""
    result.provenance["fingerprint"] = fingerprint
    (folder / "summary.json").unlink(missing_ok=True)
    copy_tables(source, folder, result)
    write_workbook(result, case, folder.name, folder / f"{folder.name}.xlsx")
    result.save_summary(folder)
