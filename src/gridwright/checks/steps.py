"""A result's tidy tables as wide ones: a row for each step of time, and a column for each name."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gridwright.results.audit import Audit

MW = 1e-4  # tolerance, relative to the limit or to 1 MW


class Steps:
    """`when` lists the steps by the columns that tell them apart, and ends with the finest."""

    def __init__(
        self,
        checks: Audit,
        tables: dict[str, pd.DataFrame],
        when: pd.DataFrame,
        free_ends: bool = False,
    ) -> None:
        self.checks, self.tables, self.when, self.free_ends = checks, tables, when, free_ends
        self._places: dict[str, np.ndarray] = {}  # by table, the step of each row

    def read(self, table: str, key: str, value: str, names: Any) -> pd.DataFrame:
        """What is not listed is 0."""
        rows, names = self.tables[table], pd.Index(names)
        if table not in self._places:
            steps = pd.MultiIndex.from_frame(self.when)
            self._places[table] = (
                steps.get_indexer(pd.MultiIndex.from_frame(rows[list(self.when)]))
                if len(rows)
                else np.empty(0, int)
            )
        step, column = self._places[table], names.get_indexer(rows[key])
        known, wide = (step >= 0) & (column >= 0), np.zeros((len(self.when), len(names)))
        np.add.at(
            wide,
            (step[known], column[known]),
            np.nan_to_num(rows[value].to_numpy(dtype=float))[known],
        )
        values = pd.DataFrame(wide, columns=names)
        self.checks.at_most("nothing is negative", -wide, 0.0, tolerance=MW)
        return values

    @cached_property
    def periods(self) -> list[np.ndarray]:
        return list(self.when.groupby(list(self.when)[:-1], sort=False).indices.values())

    @cached_property
    def period_length(self) -> np.ndarray:
        return np.concatenate([[len(rows)] * len(rows) for rows in self.periods])

    @cached_property
    def is_first(self) -> pd.Series:
        return pd.Series(np.isin(range(len(self.when)), [rows[0] for rows in self.periods]))

    def previous(self, values: pd.DataFrame, unknown: pd.DataFrame | None = None) -> pd.DataFrame:
        """Each period is a cycle. With free ends, `unknown` stands for what came before it."""
        before = np.concatenate([np.roll(rows, 1) for rows in self.periods])
        earlier = values.iloc[before].reset_index(drop=True)
        return (
            earlier.mask(self.is_first, unknown)
            if self.free_ends and unknown is not None
            else earlier
        )


def by_place(values: pd.DataFrame, place: pd.Series, places: Any) -> pd.DataFrame:
    """The sums of the columns that lie in each zone, or at each bus."""
    where = pd.Index(places).get_indexer(place.reindex(values.columns))
    sums = np.zeros((len(places), len(values)))
    np.add.at(sums, where, values.to_numpy(dtype=float).T)
    return pd.DataFrame(sums.T, values.index, places)
