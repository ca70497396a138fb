"""Where the shipped workflow lives, and safe ways to name, hash and write files."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridwright.common.errors import GridwrightError

if TYPE_CHECKING:
    import pandas as pd

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the workflow inside the package; in a clone it is two folders up.
WORKFLOW = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]
RESOURCES = WORKFLOW / "resources"


def slug(name: str) -> str:
    """A file name for any user's text. Different names give different ones, in any letter case."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_]{0,59}", name):
        return name
    plain = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:40] or "name"
    return f"{plain}-{digest(name)[:8]}"


def digest(*parts: Any) -> str:
    """A hash of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def whole(target: Path | str) -> Iterator[Path]:
    """A path to write a file or folder at, which becomes `target` only once it is complete."""
    target = Path(target)
    draft = target.with_name(f".{target.name}.partial")
    target.parent.mkdir(parents=True, exist_ok=True)
    _remove(draft)
    try:
        yield draft
        if target.is_dir():
            shutil.rmtree(target)
        draft.replace(target)
    finally:
        _remove(draft)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def require_empty(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise GridwrightError(f"{folder} already exists and is not empty. Name a new folder.")


def require_writable(path: Path) -> None:
    """That this file or folder can be changed, or made."""
    there = next(p for p in (path, *path.absolute().parents) if os.path.lexists(p))
    if there.is_symlink() and not there.exists():
        fault = f"{there} is a link to {there.readlink()}, which is not there. Restore or remove it"
    elif there != path and not there.is_dir():
        fault = f"{there} is a file, and must be a folder. Move it away"
    elif not os.access(there, os.W_OK):
        fault = f"{there} is read-only for you. Get permission to write to it"
    else:
        return
    raise GridwrightError(f"The results cannot be written: {fault}, or run in another folder.")


def write_json(path: Path, content: Any) -> None:
    """Strict JSON: NumPy values become plain ones, and NaN or infinity becomes null."""
    loose = json.dumps(content, default=lambda value: value.tolist())
    strict = json.loads(loose, parse_constant=lambda _: None)
    with whole(path) as draft:
        draft.write_text(json.dumps(strict, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    """CSV for spreadsheets: text that they would run as a formula gets a leading apostrophe."""
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(["object", "str", "category"]):
        cells = safe[name].astype(object)
        safe[name] = cells.map({cell: _as_text(cell) for cell in cells.dropna().unique()})
    safe.to_csv(path, index=False, encoding="utf-8")


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell[:1] in tuple("=+-@\t\r") else cell
