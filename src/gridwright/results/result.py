"""A result: facts for JSON, and tidy tables. Steps and whole studies both give one."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from gridwright.errors import GridwrightError
from gridwright.files import read_json, whole, write_json

FORMAT_VERSION = 1


@dataclass
class Result:
    """`summary` is what `summary.json` holds; `tables` are tidy frames, by name."""

    summary: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    def __repr__(self) -> str:
        return f"Result(summary keys: {list(self.summary)}, tables: {list(self.tables)})"

    def save(self, folder: Path | str) -> None:
        """Write the folder whole or not at all."""
        with whole(folder) as draft:
            self.save_tables(draft)
            self.save_summary(draft)

    def save_tables(self, folder: Path, *, csv: bool = False) -> None:
        with whole(folder / "tables") as draft:
            draft.mkdir()
            for name, table in self.tables.items():
                table.to_parquet(draft / f"{name}.parquet", index=False)
                if csv:
                    write_csv(table, draft / f"{name}.csv")

    def save_summary(self, folder: Path) -> None:
        write_json(folder / "summary.json", {"format_version": FORMAT_VERSION, **self.summary})

    @classmethod
    def load(cls, folder: Path | str) -> "Result":
        folder = Path(folder)
        if not (folder / "summary.json").is_file():
            raise GridwrightError(f"{folder} holds no finished result. Run its study first.")
        summary = read_json(folder / "summary.json")
        if summary.pop("format_version") > FORMAT_VERSION:
            raise GridwrightError(f"{folder} was written by a newer Gridwright. Upgrade to open it.")
        return cls(summary, read_tables(folder))


def read_tables(folder: Path) -> dict[str, pd.DataFrame]:
    files = sorted((folder / "tables").glob("*.parquet"))
    return {file.stem: pd.read_parquet(file) for file in files}


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """CSV for spreadsheets: text that they would run as a formula gets a leading apostrophe."""
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(["object", "str", "category"]):
        cells = safe[name].astype(object)
        safe[name] = cells.map({cell: _as_text(cell) for cell in cells.dropna().unique()})
    safe.to_csv(path, index=False, encoding="utf-8")


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell[:1] in tuple("=+-@\t\r") else cell


def stack(results: dict[Any, Result], table: str, label: str) -> pd.DataFrame:
    """One table of several results, with a first column `label` that tells them apart."""
    frames = {key: result[table] for key, result in results.items()}
    return pd.concat(frames, names=[label]).reset_index(level=0).reset_index(drop=True)
