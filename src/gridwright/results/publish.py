"""Write a finished study: its tables, its audit, what made it, and last of all its summary."""

import os
import platform
import shutil
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

from gridwright.case.case import Case
from gridwright.case.plausibility import cheap_lost_load
from gridwright.case.unused import unused_input
from gridwright.common.files import whole, write_csv
from gridwright.common.settings import StudySettings
from gridwright.common.user_code import code_hash
from gridwright.results.audit import Audit
from gridwright.results.result import PARQUET_ONLY, Result, read_tables
from gridwright.solve.settings import PLACES, SolverSettings

_PACKAGES = ("gridwright", "pyomo", "highspy", "numpy", "scipy", "pandas", "tsam")


def with_audit(result: Result, audit: Audit) -> Result:
    """The result with the record of its audit, or an error if it failed."""
    audit.require_passed()
    record = {"passed": True, "checks": list(audit.checks.values()), **audit.observed}
    record["not_auditable"] = sorted({*audit.not_auditable})
    warnings = result.summary["warnings"] + audit.warnings
    return replace(result, summary=result.summary | {"warnings": warnings, "audit": record})


def with_notes(result: Result, case: Case) -> Result:
    """A finished study with what its whole case, not just its view, has to say about it."""
    analysis, settings = result.summary["analysis"], result.provenance["settings"]
    notes = {
        "warnings": [
            *cheap_lost_load(case, analysis, settings),
            *result.summary["warnings"],
            *_idle_workers(result),
            *_components_left_out(settings),
            *_cascades_simplified(case, analysis, settings),
        ],
        "unused": unused_input(case, analysis, settings),
        "audit": not_audited(result.summary["audit"], "row_count"),
    }
    return replace(result, summary=result.summary | notes)


def _idle_workers(result: Result) -> list[str]:
    plans = result.summary.get("formulations", {}).values()
    has_policy = result.summary["analysis"] == "hydrothermal" or "hydrothermal" in result.summary
    if has_policy or any(plan.get("method") == "benders" for plan in plans):
        return []
    return [
        f"solver.{key} was not used: workers serve only an expansion plan that is decomposed "
        "(method: benders), and hydrothermal."
        for key in PLACES
        if result.provenance.get("solver", {}).get(key)
    ]


def _components_left_out(settings: dict[str, Any]) -> list[str]:
    return [
        f"{key} leaves out what the study's own components give and draw."
        for key in ("capacity_margin", "adequacy", "hydrothermal")
        if settings.get("components") and settings.get(key) is not None
    ]


def _cascades_simplified(case: Case, analysis: str, settings: dict[str, Any]) -> Iterator[str]:
    if not case.has("reservoirs"):
        return
    if analysis in ("pathway", "valuation"):
        yield (
            f"{analysis} has no cascades. Each of their plants is taken to follow its share of the "
            "inflow above it, hour by hour, with no storage."
        )
    elif analysis in ("portfolio", "adequacy") or settings.get("adequacy") is not None:
        yield (
            f"{analysis if analysis == 'portfolio' else 'adequacy'} takes each plant of a cascade "
            "as an equivalent store, with its share of the inflow and the storage above it. That "
            "flatters plants that share water."
        )
    margins = [
        key for key in ("reserve_margin", "capacity_margin") if settings.get(key) is not None
    ]
    if margins and analysis == "expansion":
        yield f"In {' and '.join(margins)}, a plant of a cascade counts even if it has no water."


def not_audited(record: dict[str, Any], key: str) -> dict[str, Any]:
    """An audit's record, naming a figure that was added after it."""
    return record | {"not_auditable": sorted({*record.get("not_auditable", ()), key})}


def publish(result: Result, folder: Path, audit: Callable[[Result], Audit]) -> None:
    """A folder with a `summary.json` is complete, and its tables passed the audit as written."""
    (folder / "summary.json").unlink(missing_ok=True)
    result.save_tables(folder, csv=True)
    written = replace(result, tables=read_tables(folder))
    with_audit(written, audit(written)).save_summary(folder)


def copy_tables(source: Path, folder: Path, result: Result) -> None:
    """The tables that were audited in `source`, as the same files, and those added since."""
    with whole(folder / "tables") as draft:
        draft.mkdir()
        for name, table in result.tables.items():
            if not (source / "tables" / f"{name}.parquet").is_file():
                table.to_parquet(draft / f"{name}.parquet", index=False)
                write_csv(table, draft / f"{name}.csv")
                continue
            for file in (f"{name}.parquet", *[f"{name}.csv"] * (name not in PARQUET_ONLY)):
                try:
                    os.link(source / "tables" / file, draft / file)
                except OSError:  # not every file system has links
                    shutil.copyfile(source / "tables" / file, draft / file)


def provenance_of(case: Case, settings: StudySettings, solver: SolverSettings) -> dict[str, Any]:
    packages = [*_PACKAGES, *(["cplex"] if solver.name == "cplex" else [])]
    # `planned_case` knows a case again by the analysis's plain view, whatever else was read.
    plain = case.view(case.seen_by.partition("+")[0]) if case.seen_by else case
    tables = plain.digests()
    further = {name: hash_ for name, hash_ in case.digests().items() if tables.get(name) != hash_}
    components = {path: code_hash(path) for path in getattr(settings, "components", ())}
    return {
        "settings": settings.model_dump(mode="json"),
        "solver": solver.model_dump(mode="json"),
        "input_files": case.sources,
        "input_tables": tables,
        **({"further_input_tables": further} if further else {}),
        **({"component_files": components} if components else {}),
        "versions": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in packages},
    }
