"""Every table of a case: the core ones, with what each analysis adds."""

from dataclasses import replace

from gridwright.case.schema import UNCERTAIN, Table, text
from gridwright.case.tables import (
    constraints,
    core,
    operation,
    periods,
    planning,
    portfolio,
    valuation,
    water,
)

ANALYSES = ("expansion", "portfolio", "pathway", "valuation", "adequacy", "hydrothermal")
VIEWS = (*ANALYSES, UNCERTAIN)
_ADDITIONS = (portfolio, planning, valuation, water, operation)
SERIES = ("demand", "availability", "market_prices")


def _extended(table: Table) -> Table:
    return table.with_columns(*(c for a in _ADDITIONS for c in a.COLUMNS.get(table.name, ())))


def _technologies(generators: Table) -> Table:
    defaults = (
        replace(column, default=None, required=False)
        for column in generators.columns
        if column.name not in ("generator", "technology")
    )
    return Table(
        "technologies",
        "Defaults by technology: any column of `generators`, used where that table is blank.",
        (text("technology", "Name", required=True), *defaults),
        key=("technology",),
    )


TABLES: dict[str, Table] = {
    table.name: table
    for table in (
        _extended(core.BUSES),
        _extended(core.LINES),
        _extended(core.GENERATORS),
        _technologies(_extended(core.GENERATORS)),
        core.COST_CURVES,
        _extended(core.STORAGE),
        _extended(core.FUELS),
        core.DEMAND,
        core.AVAILABILITY,
        periods.PERIODS,
        *(table for analysis in _ADDITIONS for table in analysis.TABLES),
        *constraints.TABLES,
    )
}
