"""The Chilean operator's weekly operating programmes: a PLEXOS database and its data files."""

import io
import lzma
import zipfile
from functools import cached_property
from pathlib import Path

import pandas as pd

from gridwright.case.public.plexos import Database, read_database

_WHEN = ["YEAR", "MONTH", "DAY", "PERIOD"]
_DATABASE = "DBSEN_PRGDIARIO.xml"


class Programme:
    def __init__(self, file: Path) -> None:
        self.name = file.name
        self._archive = zipfile.ZipFile(io.BytesIO(lzma.decompress(file.read_bytes())))

    @cached_property
    def database(self) -> Database:
        return read_database(self._archive.open(_DATABASE), f"{self.name} ({_DATABASE})")

    @cached_property
    def ratings(self) -> pd.DataFrame:
        """MW by hour and generator or battery: the forecast of sun and wind, less maintenance."""
        table = self._read("Gen_Rating").drop_duplicates(["NAME", *_WHEN])
        return _by_hour(table.pivot(index=_WHEN, columns="NAME", values="VALUE"))

    @cached_property
    def load(self) -> pd.DataFrame:
        """MW by hour and bus. It has a further day on either side of the week."""
        return self.hourly("Nod_Load")

    def hourly(self, file: str) -> pd.DataFrame:
        """Of a file with a column for each object."""
        table = self._read(file).dropna(subset=_WHEN).set_index(_WHEN)
        return _by_hour(table.drop(columns="BAND", errors="ignore"))

    def highest(self, file: str) -> pd.Series:
        """By object, of a file with a row for each."""
        return self._read(file).groupby("NAME")["VALUE"].max()

    def _read(self, file: str) -> pd.DataFrame:
        return pd.read_csv(self._archive.open(f"{file}.csv"), encoding="latin-1")


def typical(weeks: list[Programme], file: str) -> pd.Series:
    """By object, the median over the weeks that give it a figure. 0 stands for none."""
    values = pd.concat([week.highest(file) for week in weeks], axis=1)
    return values.where(values != 0).median(axis=1)


def _by_hour(table: pd.DataFrame) -> pd.DataFrame:
    when = table.index.to_frame(index=False)
    times = pd.to_datetime(when[_WHEN[:3]]) + pd.to_timedelta(when["PERIOD"] - 1, unit="h")
    return table.set_axis(pd.DatetimeIndex(times, name="time")).rename_axis(columns=None)
