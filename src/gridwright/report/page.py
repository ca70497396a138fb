"""The report: one HTML file that needs nothing beside it, made from the studies as stored."""

import base64
import gzip
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import pandas as pd
from pandas.api.types import is_numeric_dtype

from gridwright.case.unused import in_words
from gridwright.common.files import read_json, whole
from gridwright.common.words import rounded
from gridwright.report.explore import explorers, plotly_script
from gridwright.report.headlines import headline_of
from gridwright.report.plans import of_best, stage_names
from gridwright.report.ranking import first_to_show, ranked
from gridwright.report.side_by_side import wide
from gridwright.report.stale import is_current, now
from gridwright.results.result import Result

PLAIN_UP_TO = 100_000  # bytes of CSV to embed as they are; larger tables are compressed
EMBED_UP_TO = 400_000  # compressed bytes; a still larger table is linked where it lies
MOST_LIMITS = 40  # rows
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MAP = "map_stage_"

QUESTIONS = {
    "expansion": "Which plants and lines to build, and when",
    "portfolio": "Least cost for a given risk",
    "pathway": "Building and retirement under carbon policy",
    "valuation": "What each project is worth to the system",
    "hydrothermal": "What water is worth when inflows are not known ahead",
    "adequacy": "How often supply falls short, and how much one plant helps",
}


def write_report(
    results: Path,
    studies: list[dict[str, str]],
    target: Path,
    current: dict[str, str] | None = None,
    failures: Sequence[tuple[str, str]] = (),
) -> None:
    """`studies` gives each one's `name`, `analysis` and `case`.

    After a failed run, `current` gives each one's fingerprint. Those that are incomplete, or were
    made from other inputs, are then named as unfinished instead of being shown. `failures` says
    what failed, and why.
    """
    finished = [s for s in studies if current is None or _is_complete(results, s, current)]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gridwright", "report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    sections = [_section(results, study) for study in finished]
    page = environment.get_template("page.html").render(
        made=now(),
        studies=sections,
        unfinished=[study["name"] for study in studies if study not in finished],
        failures=failures,
        plotly=plotly_script() if any(section["explorers"] for section in sections) else "",
    )
    with whole(target) as draft:
        draft.write_text(page, encoding="utf-8")


def _is_complete(results: Path, study: dict[str, str], current: Mapping[str, str]) -> bool:
    folder = results / "studies" / study["name"]
    parts = [folder / "figures", results / "cases" / study["case"]]
    return all(part.exists() for part in parts) and is_current(folder, current[study["name"]])


def _section(results: Path, study: dict[str, str]) -> dict[str, Any]:
    folder = results / "studies" / study["name"]
    result, case = Result.load(folder), read_json(results / "cases" / study["case"] / "case.json")
    summary = result.summary
    figures = {
        name: (_data_url("image/png", (folder / "figures" / f"{name}.png").read_bytes()), caption)
        for name, caption in read_json(folder / "figures" / "captions.json").items()
    }
    maps = {
        stage_names(result)[int(name.removeprefix(_MAP))]: figures.pop(name)
        for name in list(figures)
        if name.startswith(_MAP)
    }
    compared = [
        _by_row(first, wide(result[name]))
        for name, first in (("what_if", ""), ("what_if_built", "Capacity (MW)"))
        if len(result.tables.get(name, ()))
    ]
    warnings = ranked(summary, case["warnings"])
    tables = sorted(folder.glob("tables/*.csv"))
    return study | {
        "question": QUESTIONS[study["analysis"]],
        "headline": headline_of(result).lines(),
        "findings": summary["findings"],
        "what_if": summary.get("what_if_findings", []),
        "compared": compared,
        "failed_parts": summary.get("failed_parts", {}),
        "warnings": warnings,
        "first_warning": first_to_show(warnings),
        "assumptions": summary["assumptions"] + case["assumptions"],
        "unused": [in_words(entry) for entry in summary.get("unused", [])],
        "audit": summary["audit"],
        "made_by": json.dumps(result.provenance, indent=2, ensure_ascii=False),
        "overview": _by_column(result["overview"]),
        "limits": _limits(result),
        "maps": maps,
        "explorers": explorers(result),
        "figures": figures.values(),
        "workbook": _workbook(folder / f"{study['name']}.xlsx", results),
        "downloads": list(filter(None, (_download(file, results) for file in tables))),
    }


def _limits(result: Result) -> dict[str, Any] | None:
    """Those of the best plan that have a bound in a stage, the binding and the missed first."""
    if not len(result.tables.get("limits", ())):
        return None
    rows = of_best(result, "limits").dropna(subset=["min", "max"], how="all")
    rows = rows.iloc[(rows[["price", "missed"]].max(axis=1) <= 1e-9).argsort(kind="stable")]
    names, figures = stage_names(result), ["min", "max", "value", "missed", "price"]
    cells = rows[figures].map(_figure)
    if "price_is_penalty" in rows:
        cells["price"] = cells["price"].mask(rows["price_is_penalty"], "its penalty")
    return {
        "headings": [("Limit", False), ("Stage", False), *((x.title(), True) for x in figures)],
        "rows": [
            (row["constraint"], names[row["stage"]], *cells.loc[at])
            for at, row in rows.head(MOST_LIMITS).iterrows()
        ],
        "more": len(rows[MOST_LIMITS:]),
    }


def _figure(value: float) -> str:
    return "–" if pd.isna(value) else rounded(round(value, 6) + 0.0)


def _by_column(table: pd.DataFrame) -> dict[str, Any]:
    return {
        "headings": [(name, is_numeric_dtype(table[name])) for name in table],
        "rows": list(zip(*(_cells(table[name]) for name in table), strict=True)),
    }


def _by_row(first: str, table: pd.DataFrame) -> dict[str, Any]:
    """Here it is a row that has one unit."""
    return {
        "headings": [(first, False), *((name, True) for name in table)],
        "rows": [(name, *_cells(values)) for name, values in table.iterrows()],
    }


def _cells(column: pd.Series) -> list[str]:
    """Numbers in a column share their decimals, so that they line up."""
    if not is_numeric_dtype(column):
        return ["" if pd.isna(cell) else str(cell) for cell in column]
    finite = column.abs() < float("inf")
    largest = column[finite].abs().max()
    integers = largest >= 1000 or (column[finite] % 1 == 0).all()
    decimals = 0 if integers else 1 if largest >= 100 else 2
    return [
        f"{round(cell, decimals) + 0:,.{decimals}f}" if known else "–"
        for cell, known in zip(column, finite, strict=True)
    ]


def _download(file: Path, results: Path) -> dict[str, str] | None:
    content = file.read_bytes()
    if content.count(b"\n") < 2:
        return None  # a heading and no rows
    if len(content) <= PLAIN_UP_TO:
        return {"name": file.name, "url": _data_url("text/csv", content), "note": ""}
    packed = gzip.compress(content, 4, mtime=0)
    if len(packed) <= EMBED_UP_TO:
        return {"name": f"{file.name}.gz", "url": _data_url("application/gzip", packed), "note": ""}
    return _linked(file, results)


def _workbook(file: Path, results: Path) -> dict[str, str] | None:
    if not file.is_file():
        return None
    if file.stat().st_size > EMBED_UP_TO:
        return _linked(file, results)
    return {"name": file.name, "url": _data_url(_XLSX, file.read_bytes()), "note": ""}


def _linked(file: Path, results: Path) -> dict[str, str]:
    url = quote(file.relative_to(results).as_posix())
    return {"name": file.name, "url": url, "note": "in the results folder"}


def _data_url(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
