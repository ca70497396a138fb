"""A result's tidy tables as wide ones: a row for each step of time, and a column for each name."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.results.audit import Audit

MW = 1e-4  # tolerance, relative to the limit or to 1 MW


class Steps:
    """`when` lists the steps by the columns that tell them apart, and ends with the finest."""

    def __init__(self, checks: Audit, tables: dict[str, pd.DataFrame], when: pd.DataFrame) -> None:
        self.checks, self.tables, self.when = checks, tables, when

    def read(self, table: str, key: str, value: str, names: Any) -> pd.DataFrame:
        """What is not listed is 0."""
        wide = self.tables[table].pivot(index=list(self.when), columns=key, values=value)
        wide = wide.reindex(index=pd.MultiIndex.from_frame(self.when), columns=names)
        values = wide.fillna(0.0).astype(float).reset_index(drop=True)
        self.checks.at_most("nothing is negative", -values, 0.0, tolerance=MW)
        return values

    @property
    def periods(self) -> list[np.ndarray]:
        return list(self.when.groupby(list(self.when)[:-1], sort=False).indices.values())

    def previous(self, values: pd.DataFrame) -> pd.DataFrame:
        """Each period is a cycle."""
        before = np.concatenate([np.roll(rows, 1) for rows in self.periods])
        return values.iloc[before].reset_index(drop=True)


def by_place(values: pd.DataFrame, place: pd.Series, places: Any) -> pd.DataFrame:
    """The sums of the columns that lie in each zone, or at each bus."""
    return values.T.groupby(place).sum().T.reindex(columns=places, fill_value=0.0)
