"""History for the Chilean portfolio case: river inflows, and the World Bank's fuel prices."""

import lzma
import re
from pathlib import Path

import numpy as np
import pandas as pd

from gridwright.case.raw import Source

MODEL_YEAR = 2  # the first that runs whole, from April to March
YEARS = range(1960, 2022)  # inferred from their droughts; the three series after them are dropped
FUELS = {
    "Coal, Australian": "coal",
    "Liquefied natural gas, Japan": "lng",
    "Crude oil, average": "oil",
}
ASSUMPTIONS = [
    "Inflows are the Chilean operator's. Its first 62 series are taken to be the April-to-March "
    "years 1960 to 2021, judging by their droughts.",
    "Reservoir inflow is that of the reservoir plants with a series of their own, at their own MW "
    "per m³/s, over their capacity. Water from plants upstream is not added.",
    "Run-of-river inflow is that of the pure run-of-river plants, each limited to its capacity.",
    "Fuel statistics come from the World Bank's real yearly prices of Australian coal, Japanese "
    "LNG and average crude oil.",
]


def make_tables(downloads: Path) -> Source:
    frames = {
        "inflow_history": _inflows(downloads / "chile"),
        "fuel_history": _prices(downloads / "fuel_prices" / "CMO-Historical-Data-Annual.xlsx"),
    }
    source = Source.of(frames, "Chilean history")
    source.assumptions += ASSUMPTIONS
    return source


def _text(file: Path) -> str:
    return lzma.decompress(file.read_bytes()).decode("latin-1").replace("\r", "")


def _plants(file: Path) -> dict[str, tuple[str, float, float]]:
    """Profile, MW, and MW per m³/s, for the hydro plants that are joined to a bus."""
    plants = {}
    for section in re.split(r"^# Centrales ", _text(file), flags=re.MULTILINE):
        profile = {"de Embalse": "reservoir", "Pasada Puras": "run of river"}.get(
            section.split("\n")[0].strip()
        )
        lines = section.splitlines() if profile else []
        for at, line in enumerate(lines):
            if profile and (name := re.match(r"\s*\d+\s+'(.*)'", line)):
                size, (_, rate, bus, *_) = float(lines[at + 2].split()[1]), lines[at + 6].split()
                if int(bus) and size:
                    plants[name[1]] = (profile, size, float(rate))
    return plants


def _inflows(folder: Path) -> pd.DataFrame:
    rows = [
        line.split()[:5]
        for line in _text(folder / "plpblo.dat.xz").splitlines()[4:]
        if line.strip()
    ]
    blocks = pd.DataFrame(rows, columns=["block", "stage", "hours", "year", "month"]).astype(int)
    blocks = blocks[blocks["year"] == MODEL_YEAR].set_index("block")
    month = (blocks["month"] + 2) % 12 + 1  # the model's month 1 is April
    share = blocks["hours"] / blocks["hours"].groupby(month).transform("sum")

    plants = _plants(folder / "plpcnfce.dat.xz")
    power: dict[str, pd.DataFrame] = {}
    capacity: dict[str, float] = {}
    parts = re.split(r"^'(.*)'\s*$", _text(folder / "plpaflce.dat.xz"), flags=re.MULTILINE)
    for name, body in zip(parts[1::2], parts[2::2], strict=True):
        if name in plants:
            profile, size, rate = plants[name]
            table = np.array(
                [line.split() for line in body.splitlines() if len(line.split()) > 60], float
            )
            flow = pd.DataFrame(table[:, 2 : 2 + len(YEARS)], table[:, 1].astype(int), YEARS)
            mw = (flow.loc[blocks.index] * rate).clip(
                upper=np.inf if profile == "reservoir" else size
            )
            power[profile] = power.get(profile, 0) + mw
            capacity[profile] = capacity.get(profile, 0) + size
    factors = {
        p: (power[p].mul(share, axis=0).groupby(month).sum() / capacity[p]).unstack()
        for p in sorted(power)
    }
    return pd.DataFrame(factors).rename_axis(["year", "month"]).reset_index()


def _prices(workbook: Path) -> pd.DataFrame:
    sheet = pd.read_excel(
        workbook, "Annual Prices (Real)", header=6, index_col=0, engine="calamine"
    )
    prices = sheet[list(FUELS)].rename(columns=FUELS).apply(pd.to_numeric, errors="coerce")
    return prices[prices.index.notna()].rename_axis("year").reset_index()
