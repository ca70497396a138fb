"""MATPOWER case files (format version 2), as a DC network."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from matpowercaseframes.reader import parse_file

from gridwright.case.raw import Source
from gridwright.common.errors import GridwrightError
from gridwright.common.text import decode
from gridwright.common.words import listed

BASE_MVA = 100.0  # of `reactance_pu`
CHORDS = 16  # straight pieces for a polynomial cost
ISOLATED, PIECEWISE = 4, 1  # a bus type, and a cost model

# The columns that a DC model needs, by their position in each matrix.
_COLUMNS = {
    "bus": {"bus": 0, "type": 1, "load": 2, "shunt": 4, "area": 6},
    "gen": {"bus": 0, "on": 7, "most": 8, "least": 9},
    "branch": {"start": 0, "end": 1, "x": 3, "rating": 5, "tap": 8, "shift": 9, "on": 10},
    "dcline": {"start": 0, "end": 1, "on": 2, "least": 9, "most": 10, "loss": 15, "loss_rate": 16},
}


def read(path: Path) -> Source:
    """Generators and lines are named by their row in the file: `g1`, `l1`, `dc1`."""
    if path.is_dir():
        raise GridwrightError(f"{path} is a folder. Give the path of the MATPOWER .m file.")
    try:
        text = re.sub(r"%.*", "", decode(path.read_bytes())[0])
    except UnicodeError:
        raise GridwrightError(
            f"{path} is not text. Save the case as a .m file (savecase)."
        ) from None
    if re.search(r"mpc\.(bus|gen|branch|gencost)\s*\([^=]*\)\s*=", text):
        raise GridwrightError(
            f"{path} changes its matrices with MATLAB statements, which are not run here. Load it "
            "in MATPOWER and write it out again with savecase."
        )
    text = re.sub(r"\.\.\.\s*\n", " ", text).replace(",", " ")
    text = re.sub(r"\]\s*;", "];", text)
    text = re.sub(r"(?<!\]);", ";\n", text)  # several rows may share a line
    bus, gen, branch, link = (_frame(path, text, name) for name in _COLUMNS)
    base = _matrix(path, text, "baseMVA")[0][0]
    notes: list[str] = []

    live = bus[bus["type"] != ISOLATED]
    if len(live) < len(bus):
        notes.append(
            "Isolated buses are left out, with all on them: "
            f"{listed(_names(bus.drop(live.index)['bus']))}."
        )
    dead = bus.drop(live.index)["bus"]
    gen = gen[(gen["on"] > 0) & ~gen["bus"].isin(dead)]
    branch, link = (
        t[(t["on"] > 0) & ~t["start"].isin(dead) & ~t["end"].isin(dead)] for t in (branch, link)
    )

    # A generator that can draw power becomes a fixed load, and a generator that makes up for it.
    drawn = (-gen["least"]).clip(lower=0)
    if drawn.any():
        notes.append(
            "Generators with a negative minimum are written as a fixed load of that size, and an "
            f"output that much higher: {listed(f'g{row}' for row in gen.index[drawn > 0])}."
        )
    if link["loss"].any() or link["loss_rate"].any() or (link["least"] != -link["most"]).any():
        notes.append("DC lines are given their larger limit both ways, and no fixed loss.")
    load = (
        live["load"] + live["shunt"] + live["bus"].map(drawn.groupby(gen["bus"]).sum()).fillna(0.0)
    )
    generators, curves = _generators(path, gen, drawn, _matrix(path, text, "gencost"), notes)
    frames = {
        "buses": pd.DataFrame(
            {"bus": _names(live["bus"]), "zone": "area " + _names(live["area"]), "demand_mw": load}
        ),
        "lines": _lines(branch, link, base),
        "generators": generators,
        "cost_curves": curves,
    }
    source = Source.of(frames, path.name)
    for table in source.tables:  # so that a fault names the row of the matrix
        table.rows = list(table.frame.index)
    source.assumptions += [
        "MATPOWER's DC model: reactance times tap ratio, rating A, shunt conductance as load, and "
        "no losses. What is out of service is left out.",
        *notes,
    ]
    return source


def _matrix(path: Path, text: str, name: str) -> list[list[float]]:
    rows = parse_file(name, text)
    if not rows and name != "dcline":
        raise GridwrightError(
            f"{path} has no mpc.{name}. Give a MATPOWER case of version 2, with costs."
        )
    for number, row in enumerate(rows or [], 1):
        needed = max(_COLUMNS.get(name, {}).values(), default=0) + 1
        if len(row) < needed or any(isinstance(cell, str) for cell in row):
            raise GridwrightError(
                f"{path}, mpc.{name}, row {number}: it needs at least {needed} plain numbers, and "
                f"has '{' '.join(map(str, row))}'. Correct the row."
            )
    return rows or []


def _frame(path: Path, text: str, name: str) -> pd.DataFrame:
    rows = _matrix(path, text, name)
    columns = {key: [row[at] for row in rows] for key, at in _COLUMNS[name].items()}
    return pd.DataFrame(columns, index=range(1, len(rows) + 1), dtype=float)


def _names(numbers: pd.Series) -> pd.Series:
    return numbers.astype(int).astype(str)


def _lines(branch: pd.DataFrame, link: pd.DataFrame, base: float) -> pd.DataFrame:
    def named(table: pd.DataFrame, prefix: str) -> pd.DataFrame:
        ends = {"from_bus": _names(table["start"]), "to_bus": _names(table["end"])}
        return pd.DataFrame({"line": prefix + table.index.astype(str), **ends}, table.index)

    ac = named(branch, "l").assign(
        capacity_mw=branch["rating"].where(branch["rating"] != 0),  # 0 means no limit
        reactance_pu=branch["x"] * branch["tap"].replace(0, 1) * BASE_MVA / base,
        phase_shift_deg=branch["shift"],
    )
    dc = named(link, "dc").assign(
        capacity_mw=link[["least", "most"]].abs().max(axis=1), efficiency=1 - link["loss_rate"]
    )
    return pd.concat([ac, dc])


def _generators(
    path: Path, gen: pd.DataFrame, drawn: pd.Series, costs: list[list[float]], notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    curves = []
    table = pd.DataFrame(
        {
            "generator": "g" + gen.index.astype(str),
            "bus": _names(gen["bus"]),
            "capacity_mw": gen["most"] + drawn,
            "min_output_mw": gen["least"] + drawn,
            **dict.fromkeys(("no_load_cost", "marginal_cost", "startup_cost"), np.nan),
        },
        gen.index,
    )
    curved = False
    for row, unit in gen.iterrows():
        cost = costs[row - 1] if row <= len(costs) else []
        piecewise = cost[:1] == [PIECEWISE]
        count = int(cost[3]) * (1 + piecewise) if len(cost) > 3 else 0
        values = np.array(cost[4 : 4 + count], dtype=float)
        if len(cost) < 4 + count or (
            piecewise and (count < 4 or (np.diff(values[::2]) <= 0).any())
        ):
            raise GridwrightError(
                f"{path}, mpc.gencost, row {row}: it is missing, short, or its outputs do not "
                "rise. Correct it."
            )
        if piecewise:
            output, money = values[::2], values[1::2]
        else:
            bent = len(np.trim_zeros(values, "f")) > 2
            curved |= bent
            output = (
                np.linspace(unit["least"], max(unit["most"], unit["least"] + 1e-3), CHORDS + 1)
                if bent
                else np.array([0.0, 1.0])
            )
            money = np.polyval(values, output)
        slopes = np.diff(money) / np.diff(output)
        if (np.diff(slopes) < -1e-6 * np.abs(slopes).max()).any():
            raise GridwrightError(
                f"{path}, mpc.gencost, row {row}: the cost is not convex. Give one whose slope "
                "never falls."
            )
        lines = np.column_stack([money[:-1] - slopes * (output[:-1] + drawn[row]), slopes]).round(9)
        table.loc[row, "startup_cost"] = cost[1]
        if len(lines) == 1:
            table.loc[row, ["no_load_cost", "marginal_cost"]] = lines[0]
        else:
            curves += [(f"g{row}", *line) for line in lines]
    if curved:
        notes.append(
            f"Polynomial costs are replaced by {CHORDS} chords, which lie slightly above them."
        )
    return table, pd.DataFrame(curves, columns=["generator", "no_load_cost", "marginal_cost"])
