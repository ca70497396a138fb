"""A checked case with tables laid over it or columns scaled, checked again."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.assemble import assemble
from gridwright.case.case import Case
from gridwright.case.raw import RawTable, Source
from gridwright.case.slips import likely_slips
from gridwright.case.tables import TABLES
from gridwright.common.errors import GridwrightError, suggest

Factors = float | Mapping[str, float]

# Figures that take the place of a column where they are given. Left alone, they would undo it.
_STAND_INS = {
    "fuels.price": ("fuel_prices.price",),
    "generators.marginal_cost": ("cost_curves.marginal_cost",),
    "generators.no_load_cost": ("cost_curves.no_load_cost",),
    "generators.heat_rate": ("cost_curves.heat_rate", "cost_curves.no_load_heat"),
}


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
    tables = {name: frame.copy() for name, frame in case.tables.items()}
    for key, factors in scale.items():
        name, columns = _cells_of(case, key)
        _check_names(case, key, name, factors)
        targets = [(name, column) for column in columns]
        targets += [_split(other) for other in _STAND_INS.get(key, ()) if other not in scale]
        filled = False
        for table, column in targets:
            factor, values = _by_row(case, table, factors), tables[table][column]
            filled |= bool((factor.notna() & np.isfinite(values) & (values != 0)).any())
            tables[table][column] = values.mask(np.isfinite(values), values * factor.fillna(1.0))
        if not filled:
            raise GridwrightError(
                f"scale.{key}: these cells are blank or 0, so a factor changes nothing. Scale the "
                "column that holds the figures."
            )
    return _checked_again(replace(case, tables=tables), [])


def _split(key: str) -> tuple[str, str]:
    table, _, column = key.partition(".")
    return table, column


def _cells_of(case: Case, key: str) -> tuple[str, list[str]]:
    """A wide table on its own, such as `demand`, stands for all its columns."""
    name, column = _split(key)
    tables = [table for table in TABLES if case.has(table) and table != "technologies"]
    if name not in tables:
        raise GridwrightError(
            f"scale.{key}: there is no '{name}' to scale. {suggest(name, tables)}"
        )
    if key == "buses.demand_mw" and case.has("demand"):
        raise GridwrightError(f"scale.{key}: it only shares out the demand table. Scale 'demand'.")
    table = TABLES[name]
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
    own = frame.index.to_series() if frame.index.name else frame.iloc[:, 0]
    if name == "cost_curves":
        return [own, own.map(case["generators"]["technology"])]
    return [own.astype(str), *([frame["technology"]] if "technology" in frame else [])]


def _check_names(case: Case, key: str, name: str, factors: Factors) -> None:
    if not isinstance(factors, Mapping):
        return
    if "time" in TABLES[name].key:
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
    slips = set(likely_slips(case))  # they are looked for again
    own = Source(
        [RawTable(name, name, _as_given(case, name)) for name in case.tables if case.has(name)],
        warnings=[warning for warning in case.warnings if warning not in slips],
        assumptions=case.assumptions,
    )
    made = assemble([own, *layers])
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
