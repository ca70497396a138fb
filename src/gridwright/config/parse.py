"""The config of a run: its cases, its studies and their settings, all checked before any job."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from gridwright.adequacy.settings import AdequacySettings
from gridwright.common.errors import GridwrightError, suggest
from gridwright.common.settings import Settings, StudySettings
from gridwright.config.cases import CaseEntry, CaseOrigin, Changes
from gridwright.config.file import merged
from gridwright.config.sizes import check_sizes
from gridwright.config.what_if import MARK, variant_name, variants_of
from gridwright.expansion.settings import ExpansionSettings
from gridwright.figures.settings import FigureSettings
from gridwright.hydrothermal.settings import HydrothermalSettings
from gridwright.pathway.settings import PathwaySettings
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.solve.settings import PLACES, SolverSettings
from gridwright.valuation.settings import ValuationSettings

ANALYSES: dict[str, type[StudySettings]] = {
    "expansion": ExpansionSettings,
    "portfolio": PortfolioSettings,
    "pathway": PathwaySettings,
    "valuation": ValuationSettings,
    "adequacy": AdequacySettings,
    "hydrothermal": HydrothermalSettings,
}
# Cases and studies name folders under results/.
FOLDER_NAME = r"\w(?:[\w .-]{0,98}[\w-])?"


class TopLevel(Settings):
    run: list[str] | None = None
    """The studies that the default target builds. The default is all that the config defines."""
    data_mirror: str | None = None
    """A folder to take public files from, instead of downloading them."""
    solver: SolverSettings = SolverSettings()
    """For every study. A study's own `solver` overrides it key by key."""
    figures: FigureSettings = FigureSettings()
    """For every figure."""
    cases: dict[str, CaseEntry] = {}  # noqa: RUF012
    """By name."""
    studies: dict[str, dict[str, Any]] = {}  # noqa: RUF012
    """By name: `analysis`, `case`, that analysis's settings, and optionally `solver` and
    [`what_if`](what_if.md)."""


@dataclass(frozen=True)
class Study:
    analysis: str
    case: str
    solver: SolverSettings
    settings: Any  # of the analysis's own kind
    variants: dict[str, str] = field(default_factory=dict)  # by name, the study that each is


@dataclass(frozen=True)
class Config:
    run: list[str]
    data_mirror: str | None
    figures: FigureSettings
    cases: dict[str, CaseOrigin]
    studies: dict[str, Study]  # variants, and their cases, are among them


def parse_config(given: Mapping[str, Any], defaults: Mapping[str, Any] | None = None) -> Config:
    """Check a config. It may use, or adjust, the cases and studies of `defaults`."""
    top = TopLevel.parse(_over_defaults(given, defaults or {}), "")
    problems = [*_name_problems("cases", top.cases), *_name_problems("studies", top.studies)]
    studies: dict[str, Study] = {}
    varied: dict[str, tuple[str, Changes]] = {}  # a variant's case: from which, and how
    for name, entry in top.studies.items():
        try:
            studies |= _with_variants(name, entry, top, varied)
        except GridwrightError as error:
            problems.append(str(error))
    run = list(dict.fromkeys(top.studies if top.run is None else top.run))
    for name in run:
        if name not in top.studies:
            problems.append(f"run: '{name}' is not a study. {suggest(name, top.studies)}")
    if problems:
        raise GridwrightError("\n".join(problems))
    cases = {name: _origin(name, top.cases, studies) for name in top.cases}
    cases = _with_components(cases, studies, varied)
    for name, (below, changes) in varied.items():
        cases[name] = cases[below].model_copy(update={"changes": changes})
    return Config(run, top.data_mirror, top.figures, cases, studies)


def runs_shipped_studies(given: Mapping[str, Any]) -> bool:
    """Whether what is run is left to the shipped config."""
    return "run" not in _over_defaults(given, {"cases": {}, "studies": {}})


def parse_settings(analysis: Any, given: Mapping[str, Any], where: str) -> Any:
    if not isinstance(analysis, str) or analysis not in ANALYSES:
        remedy = suggest(analysis, ANALYSES)
        raise GridwrightError(f"{where}: unknown analysis '{analysis}'. {remedy}")
    settings = ANALYSES[analysis].parse(given, where)
    check_sizes(analysis, settings, where)
    return settings


def _over_defaults(given: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    config = merged(defaults, given)
    # An entry that is complete replaces a shipped one of the same name, and takes nothing from it.
    telling_keys = {"cases": {"path", "format", "from_study"}, "studies": {"analysis"}}
    for section, telling in telling_keys.items():
        if isinstance(entries := given.get(section), Mapping):
            complete = {
                n: e for n, e in entries.items() if isinstance(e, Mapping) and telling & {*e}
            }
            config[section] = config[section] | complete
            if section == "studies" and complete and given.get("run") is None:
                config["run"] = list(entries)
    return config


def _with_variants(
    name: str, entry: dict[str, Any], top: TopLevel, varied: dict[str, tuple[str, Changes]]
) -> dict[str, Study]:
    where, given = f"studies.{name}", dict(entry)
    what_if = given.pop("what_if", None)
    studies = {name: _parse_study(where, given, top)}
    for variant, (varied_entry, changes) in variants_of(given, what_if, f"{where}.what_if").items():
        study = _parse_study(f"{where}.what_if.{variant}", varied_entry, top)
        alias = variant_name(name, variant)
        if changes != Changes():
            varied[alias] = study.case, changes
            study = replace(study, case=alias)
        studies[alias], studies[name].variants[variant] = study, alias
    check_sizes(studies[name].analysis, studies[name].settings, where, len(studies) - 1)
    return studies


def _origin(
    name: str, entries: Mapping[str, CaseEntry], studies: Mapping[str, Study], after: tuple = ()
) -> CaseOrigin:
    """`after` holds the cases that wait for this one."""
    entry, below = entries[name], None
    if entry.from_study is not None:
        plans = [n for n, s in studies.items() if s.analysis == "expansion" and MARK not in n]
        if entry.from_study not in plans:
            raise GridwrightError(
                f"cases.{name}.from_study: '{entry.from_study}' is not an expansion study. "
                f"{suggest(entry.from_study, plans)}"
            )
        plan = studies[entry.from_study]
        if name in after:
            raise GridwrightError(
                f"cases.{name}: it comes from '{entry.from_study}', which needs it first. Give "
                "that study another case."
            )
        if (entry.stage or 1) > (last := len(plan.settings.stages)):
            raise GridwrightError(f"cases.{name}.stage must be from 1 to {last}.")
        if entry.formulation not in (None, *plan.settings.formulations):
            raise GridwrightError(
                f"cases.{name}.formulation: '{entry.from_study}' has no '{entry.formulation}' "
                f"plan. {suggest(entry.formulation, plan.settings.formulations)}"
            )
        below = _origin(plan.case, entries, studies, (*after, name))
    return CaseOrigin(**entry.model_dump(), planned_on=below)


def _with_components(
    cases: Mapping[str, CaseOrigin],
    studies: Mapping[str, Study],
    varied: Mapping[str, tuple[str, Changes]],
) -> dict[str, CaseOrigin]:
    """Cases that are read from one path may have the tables of all their studies' components."""
    files: dict[str | None, set[str]] = defaultdict(set)
    for study in studies.values():
        case = cases[varied[study.case][0] if study.case in varied else study.case]
        while case.planned_on:
            case = case.planned_on
        files[case.path].update(getattr(study.settings, "components", ()))

    def knowing(case: CaseOrigin) -> CaseOrigin:
        if case.planned_on:
            return case.model_copy(update={"planned_on": knowing(case.planned_on)})
        return case.model_copy(update={"components": sorted(files[case.path])})

    return {name: knowing(case) for name, case in cases.items()}


def _parse_study(where: str, entry: dict[str, Any], top: TopLevel) -> Study:
    given = dict(entry)
    for key in ("analysis", "case"):
        if key not in given:
            raise GridwrightError(f"{where}: the key '{key}' is missing or misspelt. Add it.")
    analysis = given.pop("analysis")
    case = str(given.pop("case"))
    solver = given.pop("solver", None) or {}
    if case not in top.cases:
        raise GridwrightError(f"{where}.case: '{case}' is not a case. {suggest(case, top.cases)}")
    if isinstance(solver, dict):  # a study's own place to solve replaces the common one
        replaced = {*PLACES} if solver.keys() & PLACES else None
        solver = top.solver.model_dump(exclude=replaced) | solver
    solver = SolverSettings.parse(solver, f"{where}.solver")
    return Study(analysis, case, solver, parse_settings(analysis, given, where))


def _name_problems(section: str, entries: Mapping[str, Any]) -> list[str]:
    problems, seen = [], set()
    for name in entries:
        if not re.fullmatch(FOLDER_NAME, name):
            problems.append(
                f"{section}: the name '{name}' cannot be a folder's. Use up to 100 letters, "
                "digits, "
                "spaces, '_', '-' and '.', starting with a letter or digit."
            )
        elif name.casefold() in seen:
            problems.append(
                f"{section}: '{name}' differs from another name only in case. Rename it."
            )
        seen.add(name.casefold())
    return problems
