"""Read a case from wherever its settings say."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from gridwright.case.assemble import assemble
from gridwright.case.case import Case
from gridwright.case.merge import with_zones_merged
from gridwright.case.public.recipes import tables_of
from gridwright.case.public.sources import PUBLIC_FILES
from gridwright.case.raw import Source
from gridwright.case.reading.folder import read_tables
from gridwright.case.settings import CaseSettings, locate
from gridwright.common.errors import GridwrightError
from gridwright.common.files import file_digest


def load_case(
    settings: CaseSettings, downloads: Path = Path("results/downloads"), kept: Path | None = None
) -> Case:
    """The checked case. Its public files must already be in `downloads`. What a recipe makes of
    them may be `kept` in a folder."""

    def existing(place: str) -> Path:
        path = locate(place, downloads)
        if not path.exists():
            raise GridwrightError(
                f"The case path '{path}' does not exist. Relative paths start at the working "
                f"folder, {Path.cwd()}."
            )
        return path

    if settings.path and (locate(settings.path) / "case.json").is_file() and not settings.overlay:
        return with_zones_merged(
            Case.load(locate(settings.path)), settings.merge_zones
        )  # already cleaned
    layers = [_read(settings.format, existing(settings.path) if settings.path else None)]
    if settings.recipe:
        layers.append(tables_of(settings.recipe, downloads, kept))
    layers += [read_tables(existing(place)) for place in settings.overlay]
    sources = {
        f"{file.parent.name}/{file.name}": file_digest(file) for file in settings.local_files()
    }
    sources |= {name: PUBLIC_FILES[name].sha256 for name in settings.public_files()}
    return replace(with_zones_merged(assemble(layers), settings.merge_zones), sources=sources)


def _read(format: str, path: Path | None) -> Source:
    if format == "tables" and path is not None:
        return read_tables(path)
    return import_module(f"gridwright.case.importers.{format.replace('-', '_')}").read(path)
