"""The operator's two models side by side, and what both say of when a plant comes into service."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from gridwright.case.public.plp import Plp
from gridwright.case.public.programmes import Programme
from gridwright.case.public.sources import CHILEAN_PROGRAMMES

YEAR = 2026


class OperatorData:
    def __init__(self, downloads: Path) -> None:
        self.weeks = [Programme(downloads / name) for name in CHILEAN_PROGRAMMES]
        self.november, self.may = self.weeks[1], self.weeks[-1]
        self.plp = Plp(downloads / "chile")

    def objects(self, kind: str, **collections: str) -> pd.DataFrame:
        """May's, and those of November that have since closed. Each keyword adds a column."""
        tables = [
            week.database.objects(kind).assign(
                **{
                    name: week.database.members(kind, collection)
                    for name, collection in collections.items()
                }
            )
            for week in (self.may, self.november)
        ]
        return pd.concat(tables).loc[lambda both: ~both.index.duplicated()]

    @cached_property
    def generators(self) -> pd.DataFrame:
        return self.objects("Generator", bus="Nodes", fuel="Fuels")

    @cached_property
    def listed_in_november(self) -> pd.Index:
        """Generators, those under repair included."""
        return self.november.database.objects("Generator").index

    @cached_property
    def rated_mw(self) -> pd.DataFrame:
        """The highest rating, by generator or battery and week."""
        return pd.concat([week.ratings.max() for week in self.weeks], axis=1).fillna(0.0)

    def first_years(self, names: pd.Index) -> pd.Series:
        """0 for what ran by November 2025, and blank for what neither model ever runs.

        What is not running by May comes when the five-year model says, and is late if that has
        passed.
        """
        rated = self.rated_mw.reindex(names, fill_value=0.0) > 0
        planned = self.plp.service["first_year"].fillna(0).clip(lower=YEAR + 1).reindex(names)
        return planned.mask(rated.any(axis=1), YEAR).mask(rated[[0, 1]].any(axis=1), 0)
