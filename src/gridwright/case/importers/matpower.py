"""MATPOWER case files (format version 2), as a DC network."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gridwright.case.importers.matpower_costs import (
    CHORDS,
    POLYNOMIAL,
    ROUNDING,
    convex_below,
    cost_points,
)
from gridwright.case.importers.matpower_file import Matrix, read_fields
from gridwright.case.raw import Source
from gridwright.common.errors import GridwrightError
from gridwright.common.words import count, listed

BASE_MVA = 100.0  # of `reactance_pu`
ISOLATED = 4  # a bus type

# The columns that a DC model needs, by their position in each matrix.
_COLUMNS = {
    "bus": {"bus": 0, "type": 1, "load": 2, "shunt": 4, "area": 6},
    "gen": {"bus": 0, "on": 7, "most": 8, "least": 9},
    "branch": {"start": 0, "end": 1, "x": 3, "rating": 5, "tap": 8, "shift": 9, "on": 10},
    "dcline": {"start": 0, "end": 1, "on": 2, "least": 9, "most": 10, "loss": 15, "loss_rate": 16},
}
_BUS_NUMBERS, _MAY_BE_INFINITE = ("bus", "area", "start", "end"), ("rating", "most", "least")
_ANGLE_LIMITS = slice(11, 13)  # of a branch, where it has these columns
_LABELS = ("bus_name", "gentype", "genfuel", "areas")


def read(path: Path) -> Source:
    """Generators and lines are named by their row in the file: `g1`, `l1`, `dc1`."""
    fields = read_fields(path)
    for name in ("bus", "gen", "branch", "gencost", "baseMVA"):
        if not fields.get(name) and not (name == "branch" and name in fields):
            raise GridwrightError(
                f"{path} has no mpc.{name}. Give a MATPOWER case of version 2, with costs."
            )
    bus, gen, branch, link = (_frame(path, name, fields.get(name, [])) for name in _COLUMNS)
    base = fields["baseMVA"][0][0]
    if not 0 < base < np.inf:
        raise GridwrightError(f"{path}: mpc.baseMVA is {base:g}. Give a number above 0.")
    notes: list[str] = []

    live = bus[bus["type"] != ISOLATED]
    dead = bus.drop(live.index)["bus"]
    if len(dead):
        notes.append(f"Isolated buses are left out, with all on them: {listed(_names(dead))}.")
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
    drawn_at_bus = live["bus"].map(drawn.groupby(gen["bus"]).sum()).fillna(0.0)
    load = live["load"] + live["shunt"] + drawn_at_bus
    generators, curves = _generators(path, gen, drawn, fields["gencost"], notes)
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
    if labels := [f"mpc.{name}" for name in _LABELS if name in fields]:
        notes.append(f"The labels in {listed(labels)} are not used.")
    for what in _left_behind(fields, gen, branch, link, base):
        source.warnings.append(f"Not carried over from MATPOWER: {what}.")
    source.assumptions += [
        "MATPOWER's DC model: reactance times tap ratio, rating A, shunt conductance as load, and "
        "no losses. What is out of service is left out.",
        *notes,
    ]
    return source


def _frame(path: Path, name: str, rows: Matrix) -> pd.DataFrame:
    def refuse(row: int, problem: str) -> GridwrightError:
        return GridwrightError(f"{path}, mpc.{name}, row {row}: {problem}. Correct the row.")

    needed = max(_COLUMNS[name].values()) + 1
    for number, row in enumerate(rows, 1):
        if len(row) < needed:
            raise refuse(number, f"it needs at least {needed} numbers, and has {len(row)}")
        if len(row) != len(rows[0]):  # its values may have moved to other columns
            raise refuse(number, f"it has {len(row)} numbers, and the first row {len(rows[0])}")
    columns = {key: [row[at] for row in rows] for key, at in _COLUMNS[name].items()}
    frame = pd.DataFrame(columns, index=range(1, len(rows) + 1), dtype=float)
    for key, cells in frame.items():
        fit = cells.notna() if key in _MAY_BE_INFINITE else cells.abs() < 1e15
        if len(odd := cells[~fit | ((cells % 1 != 0) & (key in _BUS_NUMBERS))]):
            problem = f"column {_COLUMNS[name][key] + 1} cannot be {odd.iloc[0]:g}"
            raise refuse(odd.index[0], problem)
    return frame


def _left_behind(
    fields: dict[str, Matrix],
    gen: pd.DataFrame,
    branch: pd.DataFrame,
    link: pd.DataFrame,
    base: float,
) -> Iterator[str]:
    def named(prefix: str, rows: pd.Index) -> str:
        return listed(f"{prefix}{row}" for row in rows)

    if len(tight := _bound_by_angle(fields["branch"], branch, base)):
        yield (
            f"the angle limits of {count(len(tight), 'line')}, which would bind before the rating "
            f"({named('l', tight)})"
        )
    stop = pd.Series([fields["gencost"][row - 1][2] for row in gen.index], gen.index)
    if len(stop := stop[stop != 0]):
        yield f"shutdown costs of up to {stop.max():,g} ({named('g', stop.index)})"
    if len(loss := link["loss"][link["loss"] != 0]):
        yield f"fixed losses of {loss.sum():,g} MW on DC lines ({named('dc', loss.index)})"
    forced = link["least"].clip(lower=0) - link["most"].clip(upper=0)
    if len(forced := forced[forced > 0]):
        yield f"least flows of {forced.sum():,g} MW on DC lines ({named('dc', forced.index)})"
    for name, rows in fields.items():
        if name not in (*_COLUMNS, *_LABELS, "gencost", "baseMVA", "version"):
            yield f"mpc.{name}" + f", with {count(len(rows), 'row')}" * bool(rows)


def _bound_by_angle(rows: Matrix, branch: pd.DataFrame, base: float) -> pd.Index:
    """As in MATPOWER, limits of 0 both ways, or of a full turn, are none."""
    given = [[*rows[row - 1][_ANGLE_LIMITS], 0.0, 0.0][:2] for row in branch.index]
    limits = np.array(given, dtype=float).reshape(-1, 2)
    applies = (np.abs(limits) < 360) & limits.any(axis=1, keepdims=True)
    room = np.where(applies, (limits - branch[["shift"]].to_numpy()) * [-1, 1], np.inf).min(axis=1)
    most_mw = np.radians(room) * base / (branch["x"] * branch["tap"].replace(0, 1)).abs()
    return branch.index[most_mw < branch["rating"].replace(0, np.inf)]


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
    forward, back = link["most"].clip(lower=0), link["least"].clip(upper=0).abs()
    dc = named(link, "dc").assign(
        capacity_mw=forward,
        reverse_capacity_mw=back.where(back != forward),
        efficiency=1 - link["loss_rate"],
    )
    return pd.concat([ac, dc])


def _generators(
    path: Path, gen: pd.DataFrame, drawn: pd.Series, costs: Matrix, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    curves = []
    table = pd.DataFrame(
        {
            "generator": "g" + gen.index.astype(str),
            "bus": _names(gen["bus"]),
            "capacity_mw": gen["most"] + drawn,
            "min_output_mw": gen["least"] + drawn,
        },
        gen.index,
    )
    curved, rounded, unit_costs = False, [], {}
    for row, least, most in gen[["least", "most"]].itertuples():
        cost, place = costs[row - 1] if row <= len(costs) else [], f"{path}, mpc.gencost, row {row}"
        if not np.isfinite([least, most]).all():
            raise GridwrightError(f"{path}, mpc.gen, row {row}: it has no limit. Give one in MW.")
        output, money = cost_points(cost, least, most, place)
        curved |= cost[0] == POLYNOMIAL and len(output) > 2
        slopes = np.diff(money) / np.diff(output)
        if (np.diff(slopes) < -1e-6 * np.abs(slopes).max()).any():
            output, money = convex_below(output, money, place)
            slopes = np.diff(money) / np.diff(output)
            rounded.append(f"g{row}")
        lines = np.column_stack([money[:-1] - slopes * (output[:-1] + drawn[row]), slopes]).round(9)
        unit_costs[row] = (cost[1], *(lines[0] if len(lines) == 1 else (np.nan, np.nan)))
        if len(lines) > 1:
            curves += [(f"g{row}", *line) for line in lines]
    if curved:
        notes.append(
            f"Polynomial costs are replaced by {CHORDS} chords, which lie slightly above them."
        )
    if rounded:
        notes.append(
            f"Costs that are within {ROUNDING:.1%} of convex are replaced by the convex curve just "
            f"below them: {listed(rounded)}."
        )
    columns = ["startup_cost", "no_load_cost", "marginal_cost"]
    table = table.join(pd.DataFrame(list(unit_costs.values()), gen.index, columns, dtype=float))
    return table, pd.DataFrame(curves, columns=["generator", "no_load_cost", "marginal_cost"])
