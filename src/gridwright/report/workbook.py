"""A study as a workbook: findings, the plan, costs and assumptions."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.unused import in_words
from gridwright.common.sheets import Book, writing
from gridwright.report.headlines import headline_of
from gridwright.report.plans import best_name, of_best
from gridwright.report.ranking import ranked
from gridwright.report.side_by_side import wide
from gridwright.results.result import Result

MOST_ROWS = 20_000
TEXT_WIDTH = 110
# By analysis: each sheet's name, its table, and how to read it. One that a result lacks is skipped.
_SHEETS = {
    "expansion": (
        ("Plan", "plan", "New capacity standing in each stage, and what it costs each year."),
        ("Capacity", "capacity", "All capacity standing in each stage."),
        ("Costs", "stages", "Each stage's figures are for one year of it, undiscounted."),
        ("Cost split", "costs", "Each stage's cost by kind."),
        ("Generation", "generation", "For one year of each stage."),
        (
            "Limits",
            "limits",
            "In each limit's own unit. Its price is what one unit tighter would cost in a year.",
        ),
        ("Tariff and capital", "finance", "For one year of each stage; capital is for all of it."),
        ("Prices", "prices", "Means weighted by demand, and the shadow prices of the limits."),
        ("Economics", "economics", "Each asset's year at long-run prices."),
        ("Price duration", "price_duration", "The price that is reached in so many hours a year."),
        ("Price by month", "price_by_month", "Short-run, without the hours that a penalty sets."),
        ("Scenarios", "scenario_costs", "What the plan costs in each scenario."),
        ("Frontier", "frontier", "Discounted costs for each risk weight; the plan's is first."),
        ("Adequacy", "adequacy", "Shortfall in a year of each stage, with outages sampled."),
    ),
    "portfolio": (
        ("Plan", "capacity", "Capacity at each point, from the safest (1) to the cheapest."),
        ("Costs", "frontier", "For one year, at each point."),
    ),
    "pathway": (
        ("Plan", "capacity", "The years in which capacity is added or retired."),
        ("Costs", "years", "Year by year."),
        ("Emissions", "emissions", "Year by year."),
    ),
    "hydrothermal": (
        ("Water values", "water_values", "What a MWh or hm³ more at a month's end saves later."),
        ("Storage", "storage_mwh", "MWh at each month's end, over the simulated paths."),
        ("Prices", "prices", "Each month's mean price, over the simulated paths."),
        ("Thermal", "thermal_mwh", "MWh in each month, over the simulated paths."),
        ("History", "history", "The policy in each stretch of the real history, undiscounted."),
    ),
    "valuation": (
        ("Projects", "projects", "For one year. Each project is valued on its own."),
        ("Costs", "lace_split", "Each project's saving, by scenario and block."),
        ("Siting", "siting", "The project at each bus, for one year."),
    ),
}
# The first pattern that fits a column's name gives its unit (¤ is money) and its number format.
_UNITS = (
    (r"^(stage|point|rank|month|hour|(\w+_)?year)$", "", "0"),
    (r"^value_per_mwh$|highest_price", "¤/MWh", "#,##0.00"),
    (r"_per_mw$", "¤/MW", "#,##0"),
    (r"carbon_price|_per_t", "¤/t", "#,##0.00"),
    (r"capacity_price|_per_kw$", "¤/kW-year", "#,##0.00"),
    (r"lace|lcoe|net_benefit|price(_without_penalties)?$|tariff|cost_per_mwh", "¤/MWh", "#,##0.00"),
    (r"_mw$", "MW", "#,##0.0"),
    (r"_mwh$", "MWh", "#,##0"),
    (r"_t$", "t", "#,##0"),
    (r"_s$", "s", "#,##0.0"),
    (r"_h$", "h", "#,##0.0"),
    (r"share$|gap$|capacity_factor|probability", "", "0.00%"),
    (
        r"revenue|profit|annuit|capital|cost|c?var(_|$)|saving|_value$|tax|^(investment|fixed|fuel|\w*running|penalties)$",
        "¤",
        "#,##0",
    ),
)


def write_workbook(result: Result, case: Case, name: str, path: Path) -> None:
    summary, settings = result.summary, result.provenance["settings"]
    warnings = [w for group in ranked(summary, case.warnings) for w in (group.first, *group.alike)]
    findings = [
        *headline_of(result).lines(),
        *_under("Failed", [f"{p}: {why}" for p, why in summary.get("failed_parts", {}).items()]),
        *_under("Findings", summary["findings"]),
        *_under("What if", summary.get("what_if_findings", [])),
        *_under("Warnings", warnings or ["None."]),
    ]
    assumptions = [
        *_under("Assumed", [*summary["assumptions"], *case.assumptions]),
        *_under("Not used", [in_words(entry) for entry in summary.get("unused", [])]),
        *((key, json.dumps(v, ensure_ascii=False)) for key, v in settings.items() if v is not None),
    ]
    with writing(path) as book:
        _words(book, "Findings", f"{name}: {summary['analysis']}", findings)
        for title, note, headings, rows, formats in _tables(result):
            sheet = book.sheet(title)
            if len(rows) > MOST_ROWS:
                note += f" Only the first {MOST_ROWS:,} rows; all are in tables/."
            book.write(sheet, 0, 0, note, italic=True)
            book.table(sheet, 1, headings, rows.head(MOST_ROWS), formats)
        _words(book, "Assumptions", "Assumptions and settings", assumptions)


def _under(label: str, texts: list[str]) -> list[tuple[str, str]]:
    return [("" if at else label, text) for at, text in enumerate(texts)]


def _words(book: Book, name: str, title: str, rows: list[tuple[str, str]]) -> None:
    sheet = book.sheet(name)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, max(len(label) for label, _ in rows) + 4)
    sheet.set_column(1, 1, TEXT_WIDTH)
    book.write(sheet, 0, 0, title, bold=True, font_size=14)
    for row, (label, text) in enumerate(rows, 2):
        book.write(sheet, row, 0, label, bold=True)
        book.write(sheet, row, 1, text, text_wrap=True)
        sheet.set_row(row, min(15 * math.ceil(len(text) / TEXT_WIDTH) + 4, 409))


def _tables(result: Result) -> Iterator[tuple[str, str, list[str], pd.DataFrame, list[str]]]:
    analysis, overview = result.summary["analysis"], result["overview"]
    currency = result.provenance["settings"].get("currency", "$")
    yield "Overview", "The headline figures.", list(overview), overview, _plain(overview)
    further = [name for name in result.tables if not re.match("overview|what_if", name)]
    small = [name for name in further if len(result[name]) <= MOST_ROWS]
    for title, name, note in _SHEETS.get(analysis) or [(_in_words(n)[:31], n, "") for n in small]:
        if name not in result.tables or (
            name in ("limits", "price_by_month") and result[name].empty
        ):
            continue
        rows = result[name]
        if "formulation" in rows:
            rows, note = of_best(result, name), f"The {best_name(result)} plan. {note}"
        changes = [column for column in ("new_mw", "added_mw", "retired_mw") if column in rows]
        if changes and title == "Plan":
            rows = rows[rows[changes].max(axis=1) > 1e-3]
        if "stage" in rows:
            rows = rows[["stage", *rows.columns.drop("stage")]]
            if "zone" in rows:
                rows = rows.sort_values(["stage", "zone"], kind="stable")
        described = [_heading(rows[column], currency) for column in rows]
        if name == "limits":  # each row has its own unit
            described = [
                ("Price", "#,##0.00##") if h.startswith("Price") else (h, f) for h, f in described
            ]
        yield title, note, [h for h, _ in described], rows, [f for _, f in described]
    for title, name, first in (
        ("What if", "what_if", "Measure"),
        ("What if, built", "what_if_built", "Capacity (MW)"),
    ):
        if len(result.tables.get(name, ())):
            rows = wide(result[name])
            headings, rows = [first, *rows.columns], rows.reset_index(names="")
            yield (
                title,
                "The study beside its variants.",
                headings,
                rows,
                ["#,##0.00"] * len(headings),
            )


def _plain(table: pd.DataFrame) -> list[str]:
    return ["#,##0.00" if table[column].dtype == float else "General" for column in table]


def _heading(column: pd.Series, currency: str) -> tuple[str, str]:
    name = str(column.name)
    if pd.api.types.is_numeric_dtype(column) and column.dtype != bool:
        for pattern, unit, number_format in _UNITS:
            if re.search(pattern, name):
                words = _in_words(re.sub(r"(_per)?_(kw|mw|mwh|t|s|h)$", "", name))
                return f"{words} ({unit.replace('¤', currency)})" if unit else words, number_format
    return _in_words(name), _plain(column.to_frame())[0]


def _in_words(name: str) -> str:
    words = name.replace("_", " ").capitalize()
    words = re.sub(r"(?i)\b(lace|lcoe|lolh|lold|eue|elcc)\b", lambda m: m[0].upper(), words)
    return re.sub(r"(?i)\b(c?)var\b", lambda m: f"{m[1].upper()}VaR", words)
