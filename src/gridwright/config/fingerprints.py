"""Hashes of a case, so that a workflow reruns only the jobs that an edit touches."""

from collections.abc import Container, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gridwright.case.public.sources import PUBLIC_FILES
from gridwright.case.tables import ANALYSES, VIEWS
from gridwright.common.errors import GridwrightError
from gridwright.common.files import digest, file_digest, read_json, write_json
from gridwright.common.fingerprints import code_digest
from gridwright.common.user_code import code_hash
from gridwright.config.cases import CaseOrigin


def source_digest(case: CaseOrigin) -> str:
    """A hash of all that goes into reading a case: its settings, its files and the reader."""
    importer = f"case.importers.{case.format.replace('-', '_')}"
    below = case.planned_on
    planned = below and (source_digest(below), code_digest("expansion.planned_case"))
    return digest(
        case.model_dump(),
        [(file.name, file_digest(file)) for file in case.local_files()],
        [PUBLIC_FILES[name].sha256 for name in case.public_files()],
        code_digest("config.read", "case.unused", importer, f"case.public.{case.recipe}"),
        planned,
        list(map(code_hash, case.components)),
    )[:16]


def content_digest(
    case: CaseOrigin, source: str, part: str, memo: Path, analyses: Container[str] = ANALYSES
) -> str:
    """A hash of one part of a case; `source` is its `source_digest`. A part is a view, `places`
    (the buses' coordinates), or `notes on <analysis>` (what the case adds to a summary).
    Notes are slow to work out, so that is done ahead only for `analyses`.

    The case is read once for each state of its files, and the answer kept in the folder `memo`.
    One that needs a download, or has faults, cannot be read yet: `source` then stands in.
    """
    if case.public_files():
        return source
    if case.planned_on:  # it follows its plan, which is a job's input, and what that was made of
        below = content_digest(
            case.planned_on, source_digest(case.planned_on), part, memo, analyses
        )
        alone = case.model_copy(update={"planned_on": None})
        return digest(below, source_digest(alone), code_digest("expansion.planned_case"))[:16]
    note = memo / f"{source}.json"
    known = read_json(note) if note.is_file() else {}
    if part not in known:
        try:
            known |= _digests(
                case, [x for x in ANALYSES if x in analyses or part == f"notes on {x}"]
            )
        except GridwrightError:
            return source
        with suppress(OSError):  # only a saving; a job will tell of a full disk
            write_json(note, known)
    return known[part]


def _content(view: Any) -> object:
    own = {table.name: replace(table, declared_in=()) for table in view.own_tables}
    return view.digests() | {f"columns of {name}": repr(table) for name, table in own.items()}


def _digests(origin: CaseOrigin, analyses: Iterable[str]) -> dict[str, str]:
    # These load pandas, which most calls can spare.
    from gridwright.case.unused import possibly_unused
    from gridwright.config.read import read_case

    case = read_case(origin)
    parts: dict[str, object] = {name: _content(case.view(name)) for name in VIEWS}
    parts["places"] = case["buses"][["latitude", "longitude"]].to_csv()
    for name in analyses:
        parts[f"notes on {name}"] = possibly_unused(case, name), case.warnings, case.assumptions
    return {name: digest(content)[:16] for name, content in parts.items()}
