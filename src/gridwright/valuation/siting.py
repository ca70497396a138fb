"""A siting scan is a valuation whose projects are copies of one, each at another bus."""

from dataclasses import replace
from itertools import compress

import pandas as pd

from gridwright.case.case import Case
from gridwright.common.errors import GridwrightError, suggest
from gridwright.valuation.settings import ValuationSettings

# Names in a case are trimmed, so one with a leading space can clash with none.
_MARK = " at "


def siting_buses(case: Case, settings: ValuationSettings) -> list[str]:
    assert settings.siting is not None
    project, known = settings.siting.project, case["buses"].index
    projects = case["generators"].query("status == 'candidate'").index
    if project not in projects:
        remedy = suggest(project, projects)
        raise GridwrightError(f"siting.project: '{project}' is not a candidate generator. {remedy}")
    for bus in settings.siting.buses or ():
        if bus not in known:
            raise GridwrightError(f"siting.buses: '{bus}' is not a bus. {suggest(bus, known)}")
    return list(dict.fromkeys(settings.siting.buses or known))


def copy_name(bus: str) -> str:
    return _MARK + bus


def bus_of(copies: pd.Series) -> pd.Series:
    return copies.str.removeprefix(_MARK)


def with_copies(case: Case, project: str, buses: list[str]) -> Case:
    units, curves = case["generators"], case["cost_curves"]
    names = pd.Index(map(copy_name, buses), dtype="str", name="generator")
    copies = units.loc[[project] * len(buses)].set_axis(names).assign(bus=pd.array(buses, "str"))
    curve = curves[curves["generator"] == project]
    curves_of_copies = [curve.assign(generator=name) for name in names]
    tables = {"generators": pd.concat([units, copies])}
    tables["cost_curves"] = pd.concat([curves, *curves_of_copies], ignore_index=True)
    origins = dict(case.origins)  # a copy's faults are those of the project's own rows
    of_project = {
        "generators": units.index == project,
        "cost_curves": curves["generator"] == project,
    }
    for name, copied in of_project.items():
        if rows := origins.get(name):
            origins[name] = [*rows, *[*compress(rows, copied)] * len(buses)]
    return replace(case, tables=case.tables | tables, origins=origins)
