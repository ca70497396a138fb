"""From raw layers to one checked case: type, overlay, fill in defaults, check."""

from collections.abc import Sequence

import pandas as pd

from gridwright.case.case import Case, Origin
from gridwright.case.checks import check_case
from gridwright.case.complete import fill_blanks, with_every_column
from gridwright.case.raw import Source
from gridwright.case.reading.names import plain_key
from gridwright.case.reading.parse import parse_table
from gridwright.case.schema import Table
from gridwright.case.slips import likely_slips
from gridwright.case.tables import SERIES, TABLES
from gridwright.common.errors import CaseError, Fault, suggest

Placed = tuple[pd.DataFrame, list[Origin]]


def assemble(layers: Sequence[Source]) -> Case:
    faults = [fault for layer in layers for fault in layer.faults]
    given: dict[str, Placed] = {}
    for raw in (raw for layer in layers for raw in layer.tables):
        if raw.name not in TABLES:
            faults.append(Fault(raw.file, None, None, "unknown table", suggest(raw.name, TABLES)))
            continue
        table = TABLES[raw.name]
        frame = parse_table(raw, table, faults)
        missing = [name for name in table.key if name not in frame]
        faults += [
            Fault(raw.file, raw.header_row, name, "this column is missing", "Add it.")
            for name in missing
        ]
        if not missing and (len(frame) or raw.name not in given):
            if "time" in frame:
                frame = _on_one_clock(frame, given, raw.file, faults)
            placed = _without_repeats(table, frame, raw.file, faults)
            below = given.get(raw.name)
            given[raw.name] = placed if below is None else _overlay(table, below, placed)

    tables = {
        n: with_every_column(t, given[n][0] if n in given else None) for n, t in TABLES.items()
    }
    blank = tables["generators"].isna()
    _fill_defaults(tables)
    _match_headings(tables)
    case = Case(
        tables,
        {name: origins for name, (_, origins) in given.items()},
        [warning for layer in layers for warning in layer.warnings]
        + [note for layer in layers for raw in layer.tables for note in raw.notes],
        [assumption for layer in layers for assumption in layer.assumptions],
        inherited=tables["generators"].where(blank),
    )
    reported = {(fault.file, fault.row, fault.column) for fault in faults}
    # A table that gave nothing has been reported, and so has a time axis that could not be read.
    reported |= {
        (name, None, None) for name in TABLES if any(name in f.file.lower() for f in faults)
    }
    timeless = any(fault.column == "time" for fault in faults)
    faults += [
        fault
        for fault in check_case(case)
        if (fault.file, fault.row, fault.column) not in reported
        and not (timeless and fault.column == "time")
    ]
    if faults:
        raise CaseError(faults)
    case.warnings.extend(likely_slips(case))
    return case


def case_from_frames(**frames: pd.DataFrame | dict | list) -> Case:
    """A case from tables in memory, each a frame or what `pandas.DataFrame` takes."""
    given = {name: pd.DataFrame(frame) for name, frame in frames.items()}
    return assemble([Source.of({name: f for name, f in given.items() if len(f.columns)})])


def _on_one_clock(
    frame: pd.DataFrame, given: dict[str, Placed], file: str, faults: list[Fault]
) -> pd.DataFrame:
    """The series with its times written as those of the series before it."""
    earlier = next(
        (given[name][0]["time"] for name in SERIES if name in given and len(given[name][0])), None
    )
    if earlier is None or earlier.dtype == frame["time"].dtype or not len(frame):
        return frame
    if all(isinstance(time.dtype, pd.DatetimeTZDtype) for time in (earlier, frame["time"])):
        return frame.assign(time=frame["time"].dt.tz_convert(earlier.dt.tz))
    problem = (
        f"its time starts at {frame['time'].iloc[0]}, and another series' at {earlier.iloc[0]}"
    )
    faults.append(
        Fault(file, None, "time", problem, "Write the time the same way in every series.")
    )
    return frame.head(len(earlier)).assign(time=earlier.array[: len(frame)])


def _match_headings(tables: dict[str, pd.DataFrame]) -> None:
    """Let a heading of a wide table differ in case or accents from the one name that it fits."""
    profiles, fuels = {*tables["generators"]["profile"].dropna()}, {*tables["fuels"].index.dropna()}
    places = {*tables["buses"].index.dropna(), *tables["buses"]["zone"].dropna()}
    for name, frame in tables.items():
        if TABLES[name].values:
            known = (
                places
                if name.startswith("demand")
                else fuels
                if name.startswith("fuel")
                else profiles
            )
            strays = frame.columns.difference([*known, *(c.name for c in TABLES[name].columns)])
            free = pd.Series(
                {n: plain_key(n) for n in known if len(strays) and n not in frame}, dtype="str"
            )
            fits = {key: n for n, key in free.drop_duplicates(keep=False).items()}
            frame.rename(columns={s: fits.pop(plain_key(s), s) for s in strays}, inplace=True)


def _without_repeats(table: Table, frame: pd.DataFrame, file: str, faults: list[Fault]) -> Placed:
    if table.key:
        key = list(table.key)
        repeated = frame.duplicated(key) & frame[key].notna().all(axis=1)
        for row, values in frame.loc[repeated, key].iterrows():
            problem = f"'{', '.join(map(str, values))}' is also in an earlier row"
            faults.append(Fault(file, row, key[0], problem, "Rename or remove one of them."))
        blank = frame[key].isna()
        for row, name in blank.stack().loc[lambda cells: cells].index:
            faults.append(Fault(file, row, name, "it is blank", "Fill it in, or remove the row."))
        frame = frame[~repeated & ~blank.any(axis=1)]
    return frame.reset_index(drop=True), [(file, int(row)) for row in frame.index]


def _overlay(table: Table, below: Placed, above: Placed) -> Placed:
    (old, old_origins), (new, new_origins) = below, above
    both, origins = pd.concat([old, new], ignore_index=True), old_origins + new_origins
    if not table.key:  # rows about one thing, such as a generator's cost curve, go together
        subject = table.columns[0].name
        keep = ~both[subject].isin(new.get(subject, [])) | (both.index >= len(old))
        return both[keep].reset_index(drop=True), [origins[i] for i in both.index[keep]]
    merged = both.assign(_at=both.index).groupby(list(table.key), sort=False, dropna=False).last()
    return merged.drop(columns="_at").reset_index(), [origins[i] for i in merged["_at"]]


def _fill_defaults(tables: dict[str, pd.DataFrame]) -> None:
    generators, technologies = tables["generators"], tables["technologies"]
    by_technology = technologies.reindex(generators["technology"]).set_axis(generators.index)
    # A generator that states its investment cost one way takes none from its technology.
    costs = ["annual_cost_per_kw", "capital_cost_per_kw"]
    by_technology.loc[generators[costs].notna().any(axis=1), costs] = None
    for name in by_technology.columns.intersection(generators.columns):
        generators[name] = generators[name].fillna(by_technology[name])

    for name, frame in tables.items():
        fill_blanks(TABLES[name], frame)
    buses = tables["buses"]
    buses["zone"] = buses["zone"].where(buses["zone"].notna(), buses.index.array)
    for name, blank in (("generators", None), ("storage", None), ("lines", float("inf"))):
        size = tables[name]["capacity_mw"]
        unsized = (tables[name]["status"] == "expandable") & (size.isna() | (size == blank))
        tables[name]["capacity_mw"] = size.mask(unsized, 0.0)
