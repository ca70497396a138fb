"""The input files of PLP, the Chilean operator's five-year hydro-thermal model."""

import lzma
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

WHOLE_YEAR = 2  # the first of the model's years that runs whole: April 2026 to March 2027
INFLOW_YEARS = range(1960, 2022)  # inferred from their droughts; three more series are dropped
_SECTIONS = {
    "de Embalse": "reservoir",
    "Serie": "cascade",
    "Pasada": "run of river",
    "Termicas": "other",
    "Baterias": "battery",
}
_PLANT = ["cost", "mw_per_m3s", "bus", "turbines_to", "spills_to"]


@dataclass(frozen=True)
class Plp:
    """Time is cut into stages of a week or a month, and each stage into blocks of like hours."""

    folder: Path

    @cached_property
    def block_of_hour(self) -> pd.Series:
        table = pd.read_csv(self.folder / "indhor.csv.xz", encoding="latin-1")
        table.columns = ["year", "month", "day", "hour", "block"]
        days = pd.to_datetime(table[["year", "month", "day"]])
        return table["block"].set_axis(days + pd.to_timedelta(table["hour"] - 1, unit="h"))

    @cached_property
    def blocks(self) -> pd.DataFrame:
        """By number: `stage`, `hours`, the model's `year` from April, and the calendar `month`."""
        rows = [line.split()[:5] for line in self._lines("plpblo")[1:]]
        table = pd.DataFrame(rows, columns=["block", "stage", "hours", "year", "month"]).astype(int)
        return table.assign(month=(table["month"] + 2) % 12 + 1).set_index("block")

    @cached_property
    def buses(self) -> pd.Series:
        rows = [line.split("'") for line in self._lines("plpbar")[1:]]
        return pd.Series({int(number): name for number, name, _ in rows})

    @cached_property
    def plants(self) -> pd.DataFrame:
        """By name. `bus` is 0 for a mere junction of rivers, and plants are joined by `number`."""
        rows = {}
        for section in re.split(r"^# (?:Centrales |(?=Bat))", self._text("plpcnfce"), flags=re.M):
            kind = next((k for start, k in _SECTIONS.items() if section.startswith(start)), None)
            lines = section.splitlines() if kind else []
            for at, line in enumerate(lines):
                if name := re.match(r"\s*(\d+)\s+'(.*)'", line):
                    figures = [float(word) for word in lines[at + 6].split()[:12]]
                    least, most, scale = figures[9:] or (0, 0, 0)
                    rows[name[2]] = dict(zip(_PLANT, figures, strict=False)) | {
                        "number": int(name[1]),
                        "kind": kind,
                        "capacity_mw": float(lines[at + 2].split()[1]),
                        "volume_m3": (most - least) * scale,
                    }
        return pd.DataFrame.from_dict(rows, orient="index").astype(dict.fromkeys(_PLANT[2:], int))

    @cached_property
    def capacity_mw(self) -> pd.DataFrame:
        """By block and plant: entries, closures, maintenance, and sun and wind."""
        table = np.tile(self.plants["capacity_mw"].to_numpy(), (len(self.blocks), 1))
        for name, rows in self._series("plpmance").items():
            if name in self.plants.index:
                table[rows[:, 1].astype(int) - 1, self.plants.index.get_loc(name)] = rows[:, 4]
        return pd.DataFrame(table, self.blocks.index, self.plants.index)

    @cached_property
    def service(self) -> pd.DataFrame:
        """By plant that ever runs: `first_year` and `last_year`, as `years_of` gives them."""
        runs = self.capacity_mw.loc[:, self.capacity_mw.any()] > 0
        return self.years_of(runs.idxmax(), runs[::-1].idxmax())

    def years_of(self, first_block: pd.Series, last_block: pd.Series) -> pd.DataFrame:
        """The first and last year on whose 1 July a thing stands; blank where the model's own
        start or end hides it."""
        times = self.block_of_hour.index.to_series().groupby(self.block_of_hour.to_numpy())
        begins, ends = first_block.map(times.min()), last_block.map(times.max())
        years = {
            "first_year": (begins.dt.year + (begins.dt.month > 7)).where(first_block > 1),
            "last_year": (ends.dt.year - (ends.dt.month < 7)).where(
                ends < times.max().max() - pd.Timedelta(days=90)  # else it may be maintenance
            ),
        }
        return pd.DataFrame(years)

    @cached_property
    def demand_mw(self) -> pd.DataFrame:
        """By block and bus."""
        stated = {n: pd.Series(t[:, 2], t[:, 1]) for n, t in self._series("plpdem").items()}
        return pd.DataFrame(stated, self.blocks.index).fillna(0.0)

    @cached_property
    def batteries(self) -> pd.DataFrame:
        """By name: the two efficiencies, and `energy_mwh`."""
        lines, rows = self._lines("plpcenbat")[1:], {}
        while lines:
            feeders = int(lines[1])
            charge, (_, discharge, least, most) = lines[2].split()[-1], lines[2 + feeders].split()
            rows[lines[0].split()[1]] = float(charge), float(discharge), float(most) - float(least)
            lines = lines[3 + feeders :]
        columns = ["charge_efficiency", "discharge_efficiency", "energy_mwh"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)

    @cached_property
    def lines(self) -> pd.DataFrame:
        """By name. Those that are ever in service, with `first_year` and `last_year`."""
        rows, changes = {}, self._series("plpmanli")
        for line in self._lines("plpcnfli")[1:]:
            name = line.split("'")[1]
            (forward, back, start, end, kv, _, ohm, _, _, on, dc) = line.split("'")[2].split()
            ratings = pd.DataFrame([[float(forward), float(back), on == "T"]], self.blocks.index)
            ratings = ratings.astype(float)
            if name in changes:
                ratings.loc[changes[name][:, 0]] = changes[name][:, 1:]
            serving = ratings[(ratings[2] > 0) & (ratings[0] > 0)]
            rows[name] = {
                "from_bus": self.buses[int(start)],
                "to_bus": self.buses[int(end)],
                "capacity_mw": serving[0].max(),
                "reverse_capacity_mw": serving[1].max(),
                "reactance_pu": np.nan if dc == "T" else float(ohm) * 100 / float(kv) ** 2,
                "first_block": serving.index.min(),
                "last_block": serving.index.max(),
            }
        table = pd.DataFrame.from_dict(rows, orient="index").dropna(subset="capacity_mw")
        return table.join(self.years_of(table.pop("first_block"), table.pop("last_block")))

    @cached_property
    def inflows(self) -> dict[str, pd.DataFrame]:
        """By plant: the m³/s that join the river there, by block and historical year."""
        return {
            name: pd.DataFrame(t[:, 2 : 2 + len(INFLOW_YEARS)], t[:, 1].astype(int), INFLOW_YEARS)
            for name, t in self._series("plpaflce").items()
        }

    def by_month(self, by_block: pd.DataFrame) -> pd.DataFrame:
        """Means over the calendar months of `WHOLE_YEAR`."""
        blocks = self.blocks[self.blocks["year"] == WHOLE_YEAR]
        share = blocks["hours"] / blocks.groupby("month")["hours"].transform("sum")
        return by_block.loc[blocks.index].mul(share, axis=0).groupby(blocks["month"]).sum()

    def _text(self, file: str) -> str:
        packed = (self.folder / f"{file}.dat.xz").read_bytes()
        return lzma.decompress(packed).decode("latin-1").replace("\r", "")

    def _lines(self, file: str) -> list[str]:
        lines = (line.strip() for line in self._text(file).splitlines())
        return [line for line in lines if line and not line.startswith("#")]

    def _series(self, file: str) -> dict[str, np.ndarray]:
        """Files in which a quoted name is followed by a line of counts, then by its rows."""
        parts = re.split(r"^'(.*)'.*$", re.sub(r"#.*", "", self._text(file)), flags=re.M)
        series = {}
        for name, body in zip(parts[1::2], parts[2::2], strict=True):
            counts, _, rows = body.strip().partition("\n")
            if count := int(counts.split()[0]):
                words = rows.replace("T", "1").replace("F", "0").split()
                series[name] = np.array(words, dtype=float).reshape(count, -1)
        return series
