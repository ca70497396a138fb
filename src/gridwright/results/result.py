"""A result: facts for JSON, and tidy tables. Steps and whole studies both give one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic

import pandas as pd
from typing_extensions import TypeVar

from gridwright.common.errors import GridwrightError
from gridwright.common.files import read_json, require_empty, whole, write_csv, write_json

FORMAT_VERSION = 1
PARQUET_ONLY = "series_dispatch", "series_zones", "series_flows"  # as CSV, twenty times the size
Summary = TypeVar("Summary", bound=Mapping[str, Any], default=Any)


@dataclass
class Result(Generic[Summary]):
    """`summary` is what `summary.json` holds; `tables` are tidy frames, by name."""

    summary: Summary = field(default_factory=dict)  # type: ignore[assignment]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    provenance: dict[str, Any] = field(default_factory=dict)  # what made a whole study

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    def __repr__(self) -> str:
        return f"Result(summary keys: {list(self.summary)}, tables: {list(self.tables)})"

    def described(self, overview: pd.DataFrame, **words: Iterable[str]) -> "Result":
        """With its table of headlines, and `findings`, `warnings` and `assumptions` ahead."""
        lists = {name: list(lines) for name, lines in words.items()}
        return Result({**lists, **self.summary}, self.tables | {"overview": overview})

    def save(self, folder: Path | str) -> None:
        """Write the folder whole or not at all. Only an earlier result is ever replaced."""
        folder = Path(folder)
        if folder.exists() and not (folder / "summary.json").is_file():
            require_empty(folder)
        with whole(folder) as draft:
            self.save_tables(draft, csv=bool(self.provenance))
            self.save_summary(draft)

    def save_tables(self, folder: Path, *, csv: bool = False) -> None:
        with whole(folder / "tables") as draft:
            draft.mkdir()
            for name, table in self.tables.items():
                # A table with no columns keeps its length only through its index.
                table.to_parquet(draft / f"{name}.parquet", index=table.columns.empty)
                if csv and name not in PARQUET_ONLY:
                    write_csv(table, draft / f"{name}.csv")

    def save_summary(self, folder: Path) -> None:
        if self.provenance:
            write_json(folder / "provenance.json", self.provenance)
        write_json(folder / "summary.json", {"format_version": FORMAT_VERSION, **self.summary})

    @classmethod
    def load(cls, folder: Path | str) -> "Result":
        folder = Path(folder)
        if not (folder / "summary.json").is_file():
            raise GridwrightError(f"{folder} holds no finished result. Run its study first.")
        summary = read_json(folder / "summary.json")
        if summary.pop("format_version") > FORMAT_VERSION:
            raise GridwrightError(
                f"{folder} was written by a newer Gridwright. Upgrade to open it."
            )
        made_by = folder / "provenance.json"
        return cls(summary, read_tables(folder), read_json(made_by) if made_by.is_file() else {})


def read_tables(folder: Path) -> dict[str, pd.DataFrame]:
    files = sorted((folder / "tables").glob("*.parquet"))
    return {file.stem: pd.read_parquet(file) for file in files}


def stack(results: dict[Any, Result], table: str, label: str) -> pd.DataFrame:
    """One table of several results, with a first column `label` that tells them apart."""
    frames = {key: result[table] for key, result in results.items()}
    return pd.concat(frames, names=[label]).reset_index(level=0).reset_index(drop=True)


def packed(parts: dict[str, Result]) -> Result:
    """Several results as one, for a step that gives more than one. Names hold no dot."""
    tables = {
        f"{name}.{key}": table for name, part in parts.items() for key, table in part.tables.items()
    }
    return Result({"parts": {name: part.summary for name, part in parts.items()}}, tables)


def unpacked(pack: Result) -> dict[str, Result]:
    parts = {name: Result(summary) for name, summary in pack.summary.get("parts", {}).items()}
    for key, table in pack.tables.items():
        name, _, own = key.partition(".")
        if name in parts:
            parts[name].tables[own] = table
    return parts
