"""A checked case, and its stored form."""

import hashlib
import json
from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import pandas as pd

from gridwright.case.complete import fill_blanks, with_every_column
from gridwright.case.rivers import with_equivalent_stores
from gridwright.case.schema import Table, is_read
from gridwright.case.tables import TABLES, operation, water
from gridwright.common.errors import CaseError, Fault, GridwrightError
from gridwright.common.files import digest, read_json, whole, write_json

FORMAT_VERSION = 1
# Columns that the hashes in older results lack. They count only once they leave these defaults.
_ADDED = {"circuits": 1, "build_once": False, "wacc": None}
_SHOWN_TO_EXPANSION = {"governor_ramp_mw_per_s": 0, "fast_start": False, "fast_response": True}

Origin = tuple[str, int | None]  # a file and a row in it


def definitions_with(own_tables: Iterable[Table]) -> dict[str, Table]:
    return TABLES | {table.name: table for table in own_tables}


@dataclass(frozen=True)
class Case:
    """A power system as cleaned tables, with defaults filled in.

    Every defined table is present, empty if it was not given. A table with one key column is
    indexed by it. A blank limit is infinity, and any other blank without a default is NaN.
    """

    tables: dict[str, pd.DataFrame]
    origins: dict[str, list[Origin]] = field(default_factory=dict)  # of each row of each table
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)  # file name to SHA-256
    seen_by: str | None = None  # the analysis whose view of a case this is
    # The cells of `generators` that were blank, as filled in. A stored case no longer knows.
    inherited: pd.DataFrame | None = None
    own_tables: tuple[Table, ...] = ()  # the definitions that the planner's components add

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    def __repr__(self) -> str:
        return f"Case({', '.join(f'{n}: {len(t)}' for n, t in self.tables.items() if len(t))})"

    @property
    def definitions(self) -> dict[str, Table]:
        return definitions_with(self.own_tables)

    @property
    def profile_columns(self) -> list[tuple[str, str]]:
        """The tables and columns that name a profile."""
        tables = (self.definitions[name] for name in self.tables if name != "technologies")
        named = [(t.name, c.name) for t in tables for c in t.columns if c.is_profile]
        return [("generators", "profile"), *((t, c) for t, c in named if c in self[t])]

    @property
    def zones(self) -> list[str]:
        return list(self["buses"]["zone"].unique())

    def zone_of(self, table: str, column: str = "bus") -> pd.Series:
        """The zone of each row of a table."""
        return self[table][column].map(self["buses"]["zone"])

    def has(self, table: str) -> bool:
        return table in self.tables and len(self[table].index) > 0

    def require(self, table: str, why: str) -> None:
        if not self.has(table):
            columns = ", ".join(c.name for c in self.definitions[table].columns if c.required)
            remedy = f"Add {table}.csv; its columns start with {columns}."
            raise CaseError([Fault(table, None, None, f"this table is missing, and {why}", remedy)])

    def fault(
        self, table: str, label: Hashable, column: str | None, problem: str, remedy: str
    ) -> Fault:
        """A fault in the row with index `label` (None: the whole table), placed in its file."""
        origins = self.origins.get(table) or [(table, None)] * max(len(self[table]), 1)
        if label is None:
            return Fault(origins[0][0], None, column, problem, remedy)
        file, row = origins[self[table].index.get_indexer_for([label])[0]]
        return Fault(file, row, column, problem, remedy)

    def faults(
        self, table: str, wrong: pd.Series, column: str | None, problem: str, remedy: str
    ) -> list[Fault]:
        """One fault for each row where `wrong` is true."""
        named = len(self.definitions[table].key) == 1
        return [
            self.fault(table, label, column, f"'{label}' {problem}" if named else problem, remedy)
            for label in wrong.index[wrong]
        ]

    def view(self, analysis: str) -> "Case":
        """The tables and columns that an analysis reads, so that no other edit reruns it.

        One that has no cascades sees their plants as dams of their own.
        """
        tables, routes_water = {}, is_read(("expansion",), analysis)
        given = self.tables if routes_water else with_equivalent_stores(self.tables)
        for name, frame in given.items():
            table = self.definitions[name]
            if (
                is_read(table.only, analysis) and name != "technologies"
            ):  # already merged into generators
                known = {c.name for c in table.columns if is_read(c.only, analysis)}
                tables[name] = frame if table.values else frame.loc[:, frame.columns.isin(known)]
        own = tuple(table for table in self.own_tables if table.name in tables)
        return replace(self, tables=tables, seen_by=analysis, own_tables=own)

    def digests(self) -> dict[str, str]:
        """A hash of the content of each table that has any."""
        tables = dict(self.tables)
        for name in tables.keys() & operation.COLUMNS.keys():
            later = (*operation.COLUMNS[name], *water.COLUMNS.get(name, ()))
            defaults = _ADDED | {column.name: column.default for column in later}
            if self.seen_by and self.seen_by.startswith("expansion"):
                defaults |= _SHOWN_TO_EXPANSION
            added = tables[name].filter(defaults)
            blank = [c for c in added if (added[c].isna() | (added[c] == defaults[c])).all()]
            tables[name] = tables[name].drop(columns=blank)
        return {
            name: digest(
                list(frame.columns),
                hashlib.sha256(pd.util.hash_pandas_object(frame).to_numpy().tobytes()).hexdigest(),
            )
            for name, frame in tables.items()
            if len(frame)
        }

    def save(self, folder: Path | str) -> None:
        with whole(folder) as draft:
            draft.mkdir()
            for name, frame in self.tables.items():
                frame.reset_index(drop=frame.index.name is None).to_parquet(
                    draft / f"{name}.parquet", index=False
                )
            about = {
                "format_version": FORMAT_VERSION,
                "rows": {name: len(frame) for name, frame in self.tables.items()},
                "warnings": self.warnings,
                "assumptions": self.assumptions,
                "sources": self.sources,
                "origins": self.origins,
                "seen_by": self.seen_by,
                # As text, since strict JSON has no infinity.
                "own_tables": [json.dumps(asdict(table)) for table in self.own_tables],
            }
            write_json(draft / "case.json", about)

    @classmethod
    def load(cls, folder: Path | str) -> "Case":
        """Read back what `save` wrote, without checking it again."""
        folder = Path(folder)
        about = read_json(folder / "case.json")
        if about["format_version"] > FORMAT_VERSION:
            raise GridwrightError(
                f"{folder} was written by a newer Gridwright. Upgrade to open it."
            )
        own = tuple(Table.from_json(json.loads(text)) for text in about.get("own_tables", ()))
        tables = {}
        for name, table in definitions_with(own).items():
            if name in about["rows"]:
                stored = pd.read_parquet(folder / f"{name}.parquet")
                tables[name] = with_every_column(table, stored)
            else:
                tables[name] = with_every_column(table, None)
            fill_blanks(table, tables[name])  # an earlier release stored fewer columns
        origins = {name: [tuple(o) for o in rows] for name, rows in about["origins"].items()}
        case = cls(tables, origins, about["warnings"], about["assumptions"], about["sources"])
        case = replace(case, own_tables=own)
        return case.view(about["seen_by"]) if about.get("seen_by") else case
