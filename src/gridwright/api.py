"""The Python interface: load a case, run an analysis and get tables back, with no workflow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from gridwright.case import load
from gridwright.case.assemble import case_from_frames
from gridwright.case.case import Case
from gridwright.case.export import write_case
from gridwright.case.own_components import tables_declared, with_components
from gridwright.case.schema import view_of
from gridwright.case.settings import CaseSettings
from gridwright.config.parse import parse_settings
from gridwright.config.read import changed
from gridwright.config.scaled_scenarios import with_scaled_availability
from gridwright.config.what_if import variants_of
from gridwright.expansion.results.planned_case import case_of_stage
from gridwright.expansion.studies.regret import price_base_plan
from gridwright.report.finish import finished
from gridwright.results.parts import attempt, sorted_out
from gridwright.results.publish import provenance_of, with_audit
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings
from gridwright.water_check import check_stage, with_water_check

__all__ = ["Case", "Result", "load_case", "load_result", "planned_case", "run_study", "write_case"]


def load_case(
    source: str | Path | Mapping[str, pd.DataFrame] | None = None,
    *,
    format: str = "tables",
    overlay: str | Path | Sequence[str | Path] = (),
    components: str | Path | Sequence[str | Path] = (),
) -> Case:
    """Read and check a case: a path, as in the config, or tables by name.

    A folder under `results/cases` is read back as it was cleaned. The case may have the tables of
    the Python files `components`, which are run.
    """
    if isinstance(source, Mapping):
        return case_from_frames(tables_declared(_paths(components)), **source)
    given = {"path": source and str(source), "format": format, "overlay": _paths(overlay)}
    return load.load_case(CaseSettings.parse(given, "case"), components=_paths(components))


def _paths(given: str | Path | Sequence[str | Path]) -> list[str]:
    return list(map(str, [given] if isinstance(given, str | Path) else given))


def run_study(
    case: Case,
    analysis: str,
    *,
    solver: Mapping[str, Any] | None = None,
    what_if: Mapping[str, Mapping[str, Any]] | None = None,
    **settings: Any,
) -> Result:
    """Run one analysis, with the settings of a study in the config, and audit its result.

    An optional part that fails, such as a variant, is named in the summary's `failed_parts`.
    """
    entry = {**settings, "solver": solver or {}}
    base = _Run.checked(case, analysis, entry, analysis)
    variants = {}  # all are checked before any is solved
    for name, (varied, changes) in variants_of(entry, what_if, "what_if").items():
        run = _Run.checked(changed(base.case, changes), analysis, varied, f"what_if.{name}")
        if analysis == "valuation":
            run.settings = with_scaled_availability(run.settings, run.case, changes.scale)
        variants[name] = run
    with threadpool_limits(1):  # on small matrices, BLAS's threads only get in the solver's way
        result = base.audited()
        others = {name: attempt(run.as_variant) for name, run in variants.items()}
        priced = {}
        for name, other in sorted_out(others)[0].items() if analysis == "expansion" else ():
            run = variants[name]
            priced[name] = attempt(price_base_plan, base.view, result, run.view, other, run.solver)
    return finished(result, base.case, others, priced, compared=bool(variants))


@dataclass
class _Run:
    case: Case
    analysis: str
    settings: Any
    solver: SolverSettings

    @classmethod
    def checked(cls, case: Case, analysis: str, entry: Mapping[str, Any], where: str) -> "_Run":
        settings = {key: value for key, value in entry.items() if key != "solver"}
        parsed = parse_settings(analysis, settings, where)
        case = with_components(case, getattr(parsed, "components", ()))
        return cls(case, analysis, parsed, SolverSettings.parse(entry["solver"], "solver"))

    @property
    def view(self) -> Case:
        return self.case.view(view_of(self.analysis, self.settings))

    def audited(self) -> Result:
        view, settings = self.view, self.settings
        study = import_module(f"gridwright.{self.analysis}.study")
        audit = import_module(f"gridwright.{self.analysis}.audit")
        result = study.run(view, settings, self.solver)
        result = with_audit(result, audit.audit(view, settings, result))
        result.summary["warnings"] += self.case.warnings
        summary = {"analysis": self.analysis, **result.summary}
        made_by = provenance_of(view, settings, self.solver)
        result = Result(summary, result.tables, made_by)
        stages = settings.stage_numbers if getattr(settings, "hydrothermal", None) else ()
        checks = [attempt(check_stage, view, result, stage, self.solver) for stage in stages]
        return with_water_check(result, checks)

    def as_variant(self) -> Result:
        return finished(self.audited(), self.case, {}, {}, compared=True)


def load_result(folder: str | Path) -> Result:
    """A stored result, such as `results/studies/<study>`."""
    return Result.load(folder)


def planned_case(
    case: Case, result: Result, stage: int | None = None, formulation: str | None = None
) -> Case:
    """The system that an expansion result plans for a stage, with that stage's demand.

    By default: the last stage, of the plan with the least validated cost.
    """
    return case_of_stage(case, result, stage, formulation)
