"""Hashes of a case, so that a workflow reruns only the studies that an edit touches."""

from pathlib import Path

from gridwright.case.public.sources import PUBLIC_FILES
from gridwright.case.settings import CaseSettings
from gridwright.common.errors import GridwrightError
from gridwright.common.files import digest, file_digest, read_json, write_json
from gridwright.common.fingerprints import code_digest


def source_digest(case: CaseSettings) -> str:
    """A hash of all that goes into reading a case: its settings, its files and the reader."""
    importer = f"case.importers.{case.format.replace('-', '_')}"
    return digest(
        case.model_dump(),
        [(file.name, file_digest(file)) for file in case.local_files()],
        [PUBLIC_FILES[name].sha256 for name in case.public_files()],
        code_digest("case.load", importer, f"case.public.{case.recipe}"),
    )[:16]


def content_digest(case: CaseSettings, source: str, analysis: str, memo: Path) -> str:
    """A hash of the part of a case that an analysis reads; `source` is its `source_digest`.

    The case is read once for each state of its files, and the answer kept in the folder `memo`.
    One that needs a download, or has faults, cannot be read yet: `source` then stands in.
    """
    if case.public_files():
        return source
    note = memo / f"{source}.json"
    known = read_json(note) if note.is_file() else {}
    if analysis not in known:
        from gridwright.case.load import load_case  # loads pandas, which most calls can spare
        from gridwright.case.tables import ANALYSES

        try:
            read = load_case(case)
            known = {name: digest(read.view(name).digests())[:16] for name in ANALYSES}
        except GridwrightError:
            return source
        write_json(note, known)
    return known[analysis]
