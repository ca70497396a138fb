"""The report: one HTML file that needs nothing beside it, made from the studies as stored."""

import base64
import gzip
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from gridwright.common.files import read_json, whole

PLAIN_UP_TO = 100_000  # bytes of CSV to embed as they are; larger tables are compressed
EMBED_UP_TO = 400_000  # compressed bytes; a still larger table is linked where it lies

QUESTIONS = {
    "expansion": "Which plants and lines to build, and when",
    "portfolio": "Least cost for a given risk",
    "pathway": "Building and retirement under carbon policy",
    "valuation": "What each project is worth to the system",
    "adequacy": "How often supply falls short, and how much one plant helps",
}


def write_report(
    results: Path,
    studies: list[dict[str, str]],
    target: Path,
    current: dict[str, str] | None = None,
) -> None:
    """`studies` gives each one's `name`, `analysis` and `case`.

    After a failed run, `current` gives each one's fingerprint. Those that are not whole, or were
    made from other inputs, are then named as unfinished instead of being shown.
    """
    finished = [
        s for s in studies if current is None or _is_current(results, s, current[s["name"]])
    ]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gridwright", "report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template("page.html").render(
        studies=[_section(results, study) for study in finished],
        unfinished=[study["name"] for study in studies if study not in finished],
    )
    with whole(target) as draft:
        draft.write_text(page, encoding="utf-8")


def _is_current(results: Path, study: dict[str, str], fingerprint: str) -> bool:
    folder = results / "studies" / study["name"]
    parts = [folder / "summary.json", folder / "figures", results / "cases" / study["case"]]
    if not all(part.exists() for part in parts):
        return False
    return read_json(folder / "provenance.json")["fingerprint"] == fingerprint


def _section(results: Path, study: dict[str, str]) -> dict[str, Any]:
    folder = results / "studies" / study["name"]
    summary = read_json(folder / "summary.json")
    case = read_json(results / "cases" / study["case"] / "case.json")
    captions = read_json(folder / "figures" / "captions.json")
    overview = pd.read_parquet(folder / "tables" / "overview.parquet")
    return study | {
        "question": QUESTIONS[study["analysis"]],
        "findings": summary["findings"],
        "warnings": summary["warnings"] + case["warnings"],
        "assumptions": summary["assumptions"] + case["assumptions"],
        "checks": summary["audit"]["checks"],
        "made_by": read_json(folder / "provenance.json"),
        "headings": [(name, _is_number(overview[name])) for name in overview],
        "rows": list(zip(*(_cells(overview[name]) for name in overview), strict=True)),
        "figures": [
            (_data_url("image/png", (folder / "figures" / f"{name}.png").read_bytes()), caption)
            for name, caption in captions.items()
        ],
        "downloads": list(
            filter(None, (_download(f, results) for f in sorted(folder.glob("tables/*.csv"))))
        ),
    }


def _is_number(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column)


def _cells(column: pd.Series) -> list[str]:
    """Numbers in a column share their decimals, so that they line up."""
    if not _is_number(column):
        return ["" if pd.isna(cell) else str(cell) for cell in column]
    finite = column.abs() < float("inf")
    largest = column[finite].abs().max()
    decimals = (
        0 if largest >= 1000 or (column[finite] % 1 == 0).all() else 1 if largest >= 100 else 2
    )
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
    url = file.relative_to(results).as_posix()
    return {"name": file.name, "url": url, "note": "in the results folder"}


def _data_url(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
