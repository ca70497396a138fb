"""The tables and columns that `valuation` adds to a case."""

from gridwright.case.schema import Column, Table, number

# Columns added to the core tables, by table.
COLUMNS: dict[str, tuple[Column, ...]] = {
    "generators": (
        number("lcoe", "A project's levelized cost, if known", "money/MWh", only=("valuation",)),
    ),
}
TABLES: tuple[Table, ...] = ()
