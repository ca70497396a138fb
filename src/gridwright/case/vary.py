"""A checked case with tables laid over it or columns scaled, checked again."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from gridwright.case.assemble import assemble
from gridwright.case.case import Case
from gridwright.case.outlook import COST_FORMS
from gridwright.case.plausibility import implausible_values
from gridwright.case.raw import RawTable, Source
from gridwright.case.stand_ins import INFLOWS, CellFactors, multiplied, row_names, with_stand_ins
from gridwright.common.errors import GridwrightError, suggest

Factors = float | Mapping[str, float]


def overlaid(case: Case, layers: Sequence[Source]) -> Case:
    """As if the layers had been read along with the case."""
    if not layers:
        return case
    if case.inherited is None:
        _refuse_new_defaults(case, layers)
    return _checked_again(case, layers)


def scaled(case: Case, scale: Mapping[str, Factors]) -> Case:
    """`scale` maps `table.column` to one factor, or to one by name or technology."""
    if not scale:
        return case
    return _checked_again(multiplied(case, with_stand_ins(case, cell_factors(case, scale))), [])


def without_constraints(case: Case, names: Sequence[str]) -> Case:
    tables, origins = dict(case.tables), dict(case.origins)
    known = case["constraints"]["constraint"].unique() if names else ()
    for name in (name for name in names if name not in known):
        remedy = suggest(name, known)
        raise GridwrightError(f"drop_constraints: the case has no constraint '{name}'. {remedy}")
    for table in ("constraints", "constraint_terms") if names else ():
        kept = ~case[table]["constraint"].isin(names)
        tables[table] = case[table][kept].reset_index(drop=True)
        origins[table] = list(compress(origins.get(table, ()), kept))
    return replace(case, tables=tables, origins=origins)


def cell_factors(case: Case, scale: Mapping[str, Factors]) -> CellFactors:
    """For the cells that `scale` names. Where two of its keys name a cell, both factors hold."""
    given: CellFactors = {}
    for key, factors in scale.items():
        name, columns = _cells_of(case, key)
        _check_names(case, key, name, factors)
        named = {(name, column): _by_row(case, name, factors) for column in columns}
        _require_figures(case, key, named)
        given |= {c: f.mul(given[c], fill_value=1.0) if c in given else f for c, f in named.items()}
    return given


def _require_figures(case: Case, key: str, named: CellFactors) -> None:
    other_forms = {form for forms in COST_FORMS for form in forms} - {column for _, column in named}
    for (table, column), factor in with_stand_ins(case, named).items():
        values = case[table][column][factor.notna()]
        if column not in other_forms and (np.isfinite(values) & (values != 0)).any():
            return
    raise GridwrightError(
        f"scale.{key}: these cells are blank or 0, so a factor changes nothing. Scale the "
        "column that holds the figures."
    )


def _cells_of(case: Case, key: str) -> tuple[str, list[str]]:
    """A wide table on its own, such as `demand`, stands for all its columns."""
    name, _, column = key.partition(".")
    if name == "technologies":
        raise GridwrightError(f"scale.{key}: scale 'generators.{column}', by technology.")
    if name == "availability" and column not in case[name] and (column or not case.has(name)):
        holders = (t for t in INFLOWS if case.has(t) and (not column or column in case[t]))
        name = next(holders, name)  # a profile may have no hourly shape
    tables = [table for table in case.definitions if case.has(table) and table != "technologies"]
    if name not in tables:
        remedy = suggest(name, tables)
        raise GridwrightError(f"scale.{key}: there is no '{name}' to scale. {remedy}")
    if key == "buses.demand_mw" and case.has("demand"):
        raise GridwrightError(f"scale.{key}: it only shares out the demand table. Scale 'demand'.")
    table = case.definitions[name]
    numbers = [c for c in case[name] if (known := table.column(c)) and known.kind == "number"]
    if table.values and not column:
        return name, [c for c in numbers if table.column(c) is table.values]
    if column not in numbers:
        raise GridwrightError(
            f"scale.{key}: {name} has no column of numbers '{column}'. {suggest(column, numbers)}"
        )
    return name, [column]


def _labels(case: Case, name: str) -> list[pd.Series]:
    """What a row can be picked by: its name, and then its technology."""
    frame = case[name]
    names = row_names(frame)
    if name == "cost_curves":
        return [names, names.map(case["generators"]["technology"])]
    return [names.astype(str), *([frame["technology"]] if "technology" in frame else [])]


def _check_names(case: Case, key: str, name: str, factors: Factors) -> None:
    if not isinstance(factors, Mapping):
        return
    if "time" in case.definitions[name].key:
        raise GridwrightError(f"scale.{key}: give one factor, as in '{name}.COLUMN: 1.1'.")
    known = dict.fromkeys(label for labels in _labels(case, name) for label in labels)
    for given in factors:
        if given not in known:
            raise GridwrightError(f"scale.{key}: {name} has no '{given}'. {suggest(given, known)}")


def _by_row(case: Case, name: str, factors: Factors) -> pd.Series:
    """NaN where none is given."""
    if not isinstance(factors, Mapping):
        return pd.Series(float(factors), case[name].index)
    found = [labels.map(dict(factors)).astype(float) for labels in _labels(case, name)]
    return found[0].fillna(found[-1])


def _checked_again(case: Case, layers: Sequence[Source]) -> Case:
    doubts = set(implausible_values(case))  # they are looked for again
    below = Source(
        [RawTable(name, name, _as_given(case, name)) for name in case.tables if case.has(name)],
        warnings=[warning for warning in case.warnings if warning not in doubts],
        assumptions=case.assumptions,
    )
    made = assemble([below, *layers], case.own_tables)
    origins = {
        name: [
            case.origins[name][row - 2]
            if file == name and row and case.origins.get(name)
            else (file, row)
            for file, row in rows
        ]
        for name, rows in made.origins.items()
    }
    inherited = None if case.inherited is None else made.inherited
    return replace(made, origins=origins, sources=case.sources, inherited=inherited)


def _as_given(case: Case, name: str) -> pd.DataFrame:
    """The table with its defaults blank again, so that a layer can change them."""
    frame = case[name]
    if name == "generators" and case.inherited is not None:
        frame = frame.mask(frame == case.inherited.reindex_like(frame))
    frame = frame.reset_index(drop=frame.index.name is None).replace(np.inf, np.nan)
    return frame.dropna(axis="columns", how="all")


def _refuse_new_defaults(case: Case, layers: Sequence[Source]) -> None:
    for raw in (raw for layer in layers for raw in layer.tables if raw.name == "technologies"):
        if raw.frame.isin(set(case["generators"]["technology"])).any(axis=None):
            raise GridwrightError(
                f"{raw.file}: the generators of a cleaned or planned case already hold their "
                "technology's figures, so this would not reach them. Change them in generators."
            )
