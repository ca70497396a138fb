"""Run a recipe once. Its files are pinned, so its tables change only with its code."""

from contextlib import suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from gridwright.case.public.sources import PUBLIC_FILES, RECIPES
from gridwright.case.raw import RawTable, Source
from gridwright.common.errors import GridwrightError
from gridwright.common.files import digest, read_json, write_json
from gridwright.common.fingerprints import code_digest


def tables_of(recipe: str, downloads: Path, kept: Path | None) -> Source:
    """Several jobs read each case, so they may be `kept` in a folder."""
    module, pinned = f"case.public.{recipe}", [PUBLIC_FILES[n].sha256 for n in RECIPES[recipe]]
    folder = kept and kept / f"{recipe}-{digest(code_digest(module), pinned)[:16]}"
    if folder and folder.is_dir():
        return _load(folder)
    for name in RECIPES[recipe]:
        if not (downloads / name).is_file():
            raise GridwrightError(
                f"This case is made from public files, and {downloads / name} is missing. Name the "
                "case in a config and use gridwright run, which fetches them."
            )
    source = import_module(f"gridwright.{module}").make_tables(downloads)
    if folder:
        with suppress(OSError):  # only a saving, which another job may have just made
            _save(source, folder)
    return source


def _save(source: Source, folder: Path) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder.parent) as scratch:  # as two jobs may be at it
        (draft := Path(scratch, "draft")).mkdir()
        for table in source.tables:
            table.frame.to_parquet(draft / f"{table.name}.parquet")
        files = [(table.name, table.file) for table in source.tables]
        write_json(draft / "about.json", {"files": files, "assumptions": source.assumptions})
        draft.rename(folder)


def _load(folder: Path) -> Source:
    about = read_json(folder / "about.json")
    tables = [
        RawTable(name, file, pd.read_parquet(folder / f"{name}.parquet"))
        for name, file in about["files"]
    ]
    return Source(tables, assumptions=about["assumptions"])
