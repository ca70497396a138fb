"""The config of a run: its cases, its studies and their settings, all checked before any job."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gridwright.adequacy.settings import AdequacySettings
from gridwright.case.settings import CaseSettings
from gridwright.common.errors import GridwrightError, suggest
from gridwright.common.settings import Settings, StudySettings
from gridwright.expansion.settings import ExpansionSettings
from gridwright.figures.settings import FigureSettings
from gridwright.pathway.settings import PathwaySettings
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.solve.settings import SolverSettings
from gridwright.valuation.settings import ValuationSettings

ANALYSES: dict[str, type[StudySettings]] = {
    "expansion": ExpansionSettings,
    "portfolio": PortfolioSettings,
    "pathway": PathwaySettings,
    "valuation": ValuationSettings,
    "adequacy": AdequacySettings,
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
    cases: dict[str, CaseSettings] = {}  # noqa: RUF012
    """By name."""
    studies: dict[str, dict[str, Any]] = {}  # noqa: RUF012
    """By name: `analysis`, `case`, optionally `solver`, and that analysis's settings."""


@dataclass(frozen=True)
class Study:
    analysis: str
    case: str
    solver: SolverSettings
    settings: Any  # of the analysis's own kind


@dataclass(frozen=True)
class Config:
    run: list[str]
    data_mirror: str | None
    figures: FigureSettings
    cases: dict[str, CaseSettings]
    studies: dict[str, Study]


def parse_config(given: Mapping[str, Any], defaults: Mapping[str, Any] | None = None) -> Config:
    """Check a config. It may use, or adjust, the cases and studies of `defaults`."""
    top = TopLevel.parse(_over_defaults(given, defaults or {}), "")
    problems = [*_name_problems("cases", top.cases), *_name_problems("studies", top.studies)]
    studies = {}
    for name, entry in top.studies.items():
        try:
            studies[name] = _parse_study(f"studies.{name}", entry, top)
        except GridwrightError as error:
            problems.append(str(error))
    run = list(dict.fromkeys(top.studies if top.run is None else top.run))
    problems += [
        f"run: '{name}' is not a study. {suggest(name, top.studies)}"
        for name in run
        if name not in top.studies
    ]
    if problems:
        raise GridwrightError("\n".join(problems))
    return Config(run, top.data_mirror, top.figures, top.cases, studies)


def parse_settings(analysis: Any, given: Mapping[str, Any], where: str) -> Any:
    if not isinstance(analysis, str) or analysis not in ANALYSES:
        raise GridwrightError(
            f"{where}: unknown analysis '{analysis}'. {suggest(analysis, ANALYSES)}"
        )
    return ANALYSES[analysis].parse(given, where)


def merged(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    """Nested mappings merged key by key."""
    result = dict(below)
    for key, value in above.items():
        nested = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if nested else value
    return result


def _over_defaults(given: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    config = merged(defaults, given)
    # An entry that is complete replaces a shipped one of the same name, and takes nothing from it.
    for section, telling in (("cases", {"path", "format"}), ("studies", {"analysis"})):
        if isinstance(entries := given.get(section), Mapping):
            complete = {
                n: e for n, e in entries.items() if isinstance(e, Mapping) and telling & {*e}
            }
            config[section] = config[section] | complete
            if section == "studies" and complete and given.get("run") is None:
                config["run"] = list(entries)
    return config


def _parse_study(where: str, entry: dict[str, Any], top: TopLevel) -> Study:
    own = dict(entry)
    for key in ("analysis", "case"):
        if key not in own:
            raise GridwrightError(f"{where}: the key '{key}' is missing or misspelt. Add it.")
    analysis = own.pop("analysis")
    case = str(own.pop("case"))
    solver = own.pop("solver", None) or {}
    if case not in top.cases:
        raise GridwrightError(f"{where}.case: '{case}' is not a case. {suggest(case, top.cases)}")
    solver = top.solver.model_dump() | solver if isinstance(solver, dict) else solver
    solver = SolverSettings.parse(solver, f"{where}.solver")
    return Study(analysis, case, solver, parse_settings(analysis, own, where))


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
