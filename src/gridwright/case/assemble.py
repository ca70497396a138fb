"""From raw layers to one checked case: type, overlay, fill in defaults, check."""

from collections.abc import Sequence
from difflib import get_close_matches

import pandas as pd

from gridwright.case.case import Case, Origin, definitions_with
from gridwright.case.checks import Unread, check_case
from gridwright.case.complete import fill_blanks, with_every_column
from gridwright.case.operation_faults import PRICE_COLUMNS
from gridwright.case.plausibility import implausible_values
from gridwright.case.raw import RawTable, Source
from gridwright.case.reading.names import NO_NAMES, CaseNames, plain_key
from gridwright.case.reading.parse import parse_table
from gridwright.case.rivers import with_energy_of_water
from gridwright.case.schema import Table
from gridwright.case.tables import SERIES, TABLES
from gridwright.common.errors import CaseError, Fault, suggest

Placed = tuple[pd.DataFrame, list[Origin]]
# The columns that define a wide table's headings, by the first word of its name.
_NAMED_IN: dict[str, tuple] = {
    "demand": (("buses", "bus"), ("buses", "zone")),
    "fuel": (("fuels", "fuel"),),
}
_NAMED_IN["market"] = (("markets", "market"), *PRICE_COLUMNS, ("technologies", "cost_profile"))
_PROFILES = (
    ("reservoirs", "reservoir"),
    *((name, "profile") for name in ("generators", "technologies")),
    *((name, c.name) for name, table in TABLES.items() for c in table.columns if c.is_profile),
)


def assemble(layers: Sequence[Source], own_tables: tuple[Table, ...] = ()) -> Case:
    known = definitions_with(own_tables)
    faults = [fault for layer in layers for fault in layer.faults]
    unread = Unread({(name, None) for layer in layers for name in layer.unread})
    given: dict[str, Placed] = {}
    raws = [raw for layer in layers for raw in layer.tables]
    # Wide tables come last, since their headings are names that the others define.
    for raw in sorted(raws, key=lambda raw: raw.name in known and bool(known[raw.name].values)):
        if raw.name in known:
            faults += _add_table(raw, known[raw.name], given, unread)
        else:
            faults.append(Fault(raw.file, None, None, "unknown table", suggest(raw.name, known)))

    tables = {
        n: with_every_column(t, given[n][0] if n in given else None) for n, t in known.items()
    }
    blank = tables["generators"].isna()
    _fill_defaults(tables, known)
    _match_headings(tables, given)
    stated = [warning for layer in layers for warning in layer.warnings]
    # A case that is checked again has its notes already, under the names of its files.
    notes = [
        note
        for raw in raws
        for note in raw.notes
        if raw.file != raw.name or not any(w.endswith(note[len(raw.file) :]) for w in stated)
    ]
    case = Case(
        tables,
        {name: origins for name, (_, origins) in given.items()},
        stated + notes,
        [assumption for layer in layers for assumption in layer.assumptions],
        inherited=tables["generators"].where(blank),
        own_tables=own_tables,
    )
    reported = {(fault.file, fault.row, fault.column) for fault in faults}
    faults += [f for f in check_case(case, unread) if (f.file, f.row, f.column) not in reported]
    if faults:
        raise CaseError(faults)
    if case.has("reservoirs"):
        tables["reservoirs"] = with_energy_of_water(tables)
    case.warnings.extend(implausible_values(case))
    return case


def case_from_frames(
    own_tables: tuple[Table, ...] = (), /, **frames: pd.DataFrame | dict | list
) -> Case:
    """A case from tables in memory, each a frame or what `pandas.DataFrame` takes."""
    given = {name: pd.DataFrame(frame) for name, frame in frames.items()}
    return assemble(
        [Source.of({name: f for name, f in given.items() if len(f.columns)})], own_tables
    )


def _add_table(
    raw: RawTable, table: Table, given: dict[str, Placed], unread: Unread
) -> list[Fault]:
    """Type a table, and lay it over what is `given`. What cannot be read is noted in `unread`."""
    names = NO_NAMES
    if table.values:
        every = {n for kind in (*_NAMED_IN, "availability") for n in _names_for(kind, given)}
        names = CaseNames(_names_for(raw.name, given), {*map(plain_key, every)})
    faults: list[Fault] = []
    frame = parse_table(raw, table, faults, names)
    defined = [column.name for column in table.columns]
    for heading in {plain_key(fault.column or "") for fault in faults}:
        meant = get_close_matches(heading, defined, n=1, cutoff=1.0 if table.values else 0.6)
        unread.columns.update((raw.name, name) for name in meant)
    if missing := [name for name in table.key if name not in frame]:
        unread.columns.add((raw.name, None))
        problem = "this column is missing", "Add it."
        return faults + [Fault(raw.file, raw.header_row, name, *problem) for name in missing]
    unread.columns.update((raw.name, name) for name in table.key if frame[name].isna().any())
    if "time" in table.key and not unread.has_times():
        frame = _on_one_clock(frame, given, raw.file, faults)
        if any(fault.column == "time" for fault in faults):
            unread.columns.add((raw.name, "time"))
    placed = _without_repeats(table, frame, raw.file, faults)
    if raw.name not in given:
        given[raw.name] = placed
    elif "time" in table.key and unread.has_times():  # its rows cannot be matched with those below
        unread.columns.add((raw.name, None))
    elif len(frame):
        given[raw.name] = _overlay(table, given[raw.name], placed)
    return faults


def _on_one_clock(
    frame: pd.DataFrame, given: dict[str, Placed], file: str, faults: list[Fault]
) -> pd.DataFrame:
    """The series with its times written as those of the series before it."""
    series = (given[name][0] for name in SERIES if name in given)
    earlier = next((rows["time"] for rows in series if len(rows)), None)
    if earlier is None or earlier.dtype == frame["time"].dtype or not len(frame):
        return frame
    if all(isinstance(time.dtype, pd.DatetimeTZDtype) for time in (earlier, frame["time"])):
        return frame.assign(time=frame["time"].dt.tz_convert(earlier.dt.tz))
    start = frame["time"].iloc[0]
    problem = f"its time starts at {start}, and another series' at {earlier.iloc[0]}"
    remedy = (
        "Write the time the same way in every series. If only one has a time zone, give the other "
        "a line such as '# timezone: UTC' above its headings."
    )
    faults.append(Fault(file, None, "time", problem, remedy))
    return frame


def _names_for(table: str, given: dict[str, Placed]) -> set[str]:
    """The names that may head the columns of a wide table."""
    return {
        name
        for source, column in _NAMED_IN.get(table.partition("_")[0], _PROFILES)
        if source in given and column in given[source][0]
        for name in given[source][0][column].dropna()
    }


def _match_headings(tables: dict[str, pd.DataFrame], given: dict[str, Placed]) -> None:
    """Let a heading of a wide table differ in case or accents from the one name that it fits."""
    for name, frame in tables.items():
        if name in TABLES and TABLES[name].values:
            known = _names_for(name, given)
            strays = frame.columns.difference([*known, *(c.name for c in TABLES[name].columns)])
            keys = {n: plain_key(n) for n in known if len(strays) and n not in frame}
            fits = {
                k: n for n, k in pd.Series(keys, dtype="str").drop_duplicates(keep=False).items()
            }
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
    in_order = "time" in table.key  # an overlay may add hours anywhere, such as a 29 February
    rows = both.assign(_at=both.index)
    merged = rows.groupby(list(table.key), sort=in_order, dropna=False).last()
    return merged.drop(columns="_at").reset_index(), [origins[i] for i in merged["_at"]]


def _fill_defaults(tables: dict[str, pd.DataFrame], known: dict[str, Table]) -> None:
    generators, technologies = tables["generators"], tables["technologies"]
    by_technology = technologies.reindex(generators["technology"]).set_axis(generators.index)
    # A generator that states its investment cost one way takes none from its technology.
    costs = ["annual_cost_per_kw", "capital_cost_per_kw"]
    by_technology.loc[generators[costs].notna().any(axis=1), costs] = None
    for name in by_technology.columns.intersection(generators.columns):
        generators[name] = generators[name].fillna(by_technology[name])

    for name, frame in tables.items():
        fill_blanks(known[name], frame)
    buses = tables["buses"]
    buses["zone"] = buses["zone"].where(buses["zone"].notna(), buses.index.array)
    for name, blank in {
        "generators": None,
        "storage": None,
        "loads": None,
        "lines": float("inf"),
    }.items():
        size = tables[name]["capacity_mw"]
        unsized = (tables[name]["status"] == "expandable") & (size.isna() | (size == blank))
        tables[name]["capacity_mw"] = size.mask(unsized, 0.0)
