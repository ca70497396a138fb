"""The fields that a MATPOWER case file sets, with its changes of unit applied."""

import re
from pathlib import Path
from typing import Any

from gridwright.case.importers import matlab
from gridwright.common.errors import GridwrightError
from gridwright.common.text import decode

Matrix = list[list[float]]


def _from(first: int, names: str) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), first)}


# What each of MATPOWER's index functions returns, in order. That is not the order of the columns.
_INDEXES = {
    "idx_bus": _from(1, "PQ PV REF NONE")
    | _from(1, "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN")
    | _from(14, "LAM_P LAM_Q MU_VMAX MU_VMIN"),
    "idx_gen": _from(1, "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
    | _from(22, "MU_PMAX MU_PMIN MU_QMAX MU_QMIN")
    | _from(11, "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF"),
    "idx_brch": _from(1, "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS")
    | _from(14, "PF QF PT QT MU_SF MU_ST")
    | _from(12, "ANGMIN ANGMAX")
    | _from(20, "MU_ANGMIN MU_ANGMAX"),
    "idx_cost": _from(1, "PW_LINEAR POLYNOMIAL") | _from(1, "MODEL STARTUP SHUTDOWN NCOST COST"),
}
_FUNCTION = re.compile(r"function\s+\[?\s*(\w+)\s*\]?\s*=\s*[\w.-]+\s*(?:\(\s*\))?")
_INDEX_NAMES = re.compile(r"\[([\w\s,~]+)\]\s*=\s*(idx_\w+)(?:\(\))?")
_ASSIGNMENT = re.compile(r"([A-Za-z][\w.]*)\s*=\s*(.+)", re.DOTALL)
_COLUMNS = r"(\w+\.\w+)\s*\(\s*:\s*,\s*(\[[\w\s,:]+\]|[\w:]+)\s*\)"
_SCALING = re.compile(rf"{_COLUMNS}\s*=([^=]*?){_COLUMNS}([^=]*)")


def read_fields(path: Path) -> dict[str, Matrix]:
    """By name, without `mpc.`. A number is a matrix of one cell, and text one of none."""
    if path.is_dir():
        raise GridwrightError(f"{path} is a folder. Give the path of the MATPOWER .m file.")
    try:
        text = decode(path.read_bytes())[0]
    except UnicodeError:
        remedy = "Save the case as a .m file (savecase)."
        raise GridwrightError(f"{path} is not text. {remedy}") from None
    names: dict[str, Any] = dict(matlab.CONSTANTS)
    struct, statements = "mpc", list(matlab.statements(text))
    if statements and (function := _FUNCTION.fullmatch(statements[0][1])):
        struct, statements = function[1], statements[1:]
    while statements and statements[-1][1] in ("end", "endfunction", "return"):
        statements.pop()
    for line, statement in statements:
        try:
            _apply(statement, names, struct, f"{path}, line {line}")
        except (ValueError, LookupError):
            shown = " ".join(statement[:200].split())
            raise GridwrightError(
                f"{path}, line {line}: '{shown[:70]}{'...' * (len(shown) > 70)}' is refused. The "
                "only MATLAB statements that are applied set a field or a constant, or scale whole "
                "columns by a constant. Load the case in MATPOWER, and write it out again with "
                "savecase."
            ) from None
    prefix = f"{struct}."
    return {n.removeprefix(prefix): value for n, value in names.items() if n.startswith(prefix)}


def _apply(statement: str, names: dict[str, Any], struct: str, place: str) -> None:
    """Raises `ValueError` or `LookupError` for a statement of any other kind."""
    if statement == "define_constants":
        for index in _INDEXES.values():
            names |= index
    elif found := _INDEX_NAMES.fullmatch(statement):
        names |= zip(found[1].replace(",", " ").split(), _INDEXES[found[2]].values(), strict=False)
    elif found := _ASSIGNMENT.fullmatch(statement):
        name, value = found.groups()
        if name.startswith(f"{struct}."):
            names[name] = _field(value, names, f"{place}: {name}")
        elif name != struct and "." not in name:
            names[name] = matlab.number(value, names)
        elif not re.fullmatch(r"struct(\(\))?", value) or any("." in known for known in names):
            raise ValueError(statement)
    elif found := _SCALING.fullmatch(statement):
        target, columns, before, origin, sources, after = found.groups()
        scale = matlab.factor(f"{before} _columns {after}", "_columns", names)
        pairs = list(zip(_columns(columns, names), _columns(sources, names), strict=True))
        for row, old in zip(names[target], names[origin], strict=True):
            for column, scaled in [(column, old[source] * scale) for column, source in pairs]:
                row[column] = scaled
    else:
        raise ValueError(statement)


def _field(value: str, names: matlab.Names, place: str) -> Matrix:
    unquoted = re.sub(matlab.STRING, "", value)
    if re.fullmatch(r"|\{[\s\d.,;eE+-]*\}|\[[\s,;]*\]", unquoted):
        return []
    if not re.fullmatch(r"\[[^\[\]]*\]", value):
        return [[matlab.number(value, names)]]
    rows = []
    for count, cells in enumerate(matlab.matrix_cells(value[1:-1]), 1):
        try:
            rows.append([matlab.number(cell, names) for cell in cells])
        except ValueError:
            raise GridwrightError(
                f"{place}, row {count}: it needs plain numbers, and has '{' '.join(cells)[:200]}'. "
                "Correct the row, or write the case out again with MATPOWER's savecase."
            ) from None
    return rows


def _columns(text: str, names: matlab.Names) -> list[int]:
    """The positions that `PD`, `[PD, QD]` or `3:4` name."""
    columns: list[int] = []
    for item in text.strip("[]").replace(",", " ").split():
        first, *last = (matlab.position(matlab.number(end, names)) for end in item.split(":", 1))
        if max([first, *last]) > 1000:
            raise ValueError(text)
        columns += range(first, (last or [first])[0] + 1)
    return columns
