"""Read a case from wherever its settings say."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from gridwright.case.assemble import assemble
from gridwright.case.case import Case, definitions_with
from gridwright.case.merge import with_zones_merged
from gridwright.case.own_components import tables_declared, with_components
from gridwright.case.public.recipes import tables_of
from gridwright.case.public.sources import PUBLIC_FILES
from gridwright.case.reading.folder import read_tables
from gridwright.case.settings import CaseSettings, existing, locate


def load_case(
    settings: CaseSettings,
    downloads: Path = Path("results/downloads"),
    kept: Path | None = None,
    components: Sequence[str] = (),
) -> Case:
    """The checked case. Its public files must already be in `downloads`. What a recipe makes of
    them may be `kept` in a folder. It may have the tables that the files `components` declare."""
    if settings.path and (locate(settings.path) / "case.json").is_file() and not settings.overlay:
        cleaned = with_components(Case.load(locate(settings.path)), components)
        return with_zones_merged(cleaned, settings.merge_zones)
    known = definitions_with(own := tables_declared(components))
    base = existing(settings.path, "case path", downloads) if settings.path else None
    overlays = [existing(place, "case path", downloads) for place in settings.overlay]
    if settings.format == "tables" and base:
        layers, folders = [read_tables(base, overlays, known)], [base, *overlays]
    else:
        importer = import_module(f"gridwright.case.importers.{settings.format.replace('-', '_')}")
        layers, folders = [importer.read(base)], overlays
    if settings.recipe:
        layers.append(tables_of(settings.recipe, downloads, kept))
    layers += [read_tables(overlay, folders, known) for overlay in overlays]
    public = {name: PUBLIC_FILES[name].sha256 for name in settings.public_files()}
    sources = settings.file_digests() | public
    case = with_zones_merged(assemble(layers, own), settings.merge_zones)
    return replace(case, sources=sources)
