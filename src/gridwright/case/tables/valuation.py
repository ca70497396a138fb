"""The tables and columns that `valuation` adds to a case."""

from gridwright.case.schema import Column, Table

# Columns added to the core tables, by table.
COLUMNS: dict[str, tuple[Column, ...]] = {}
TABLES: tuple[Table, ...] = ()
