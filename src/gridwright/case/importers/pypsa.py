"""PyPSA's CSV folders, as `export_to_csv_folder` writes them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.raw import Source
from gridwright.common.errors import GridwrightError
from gridwright.common.words import listed

# Results, and attributes with no bearing on a linear dispatch.
_HARMLESS = set(
    """x y r g b type carrier unit location country control generator sub_network v_nom v_mag_pu_set
    v_mag_pu_min v_mag_pu_max q_set p_nom_opt s_nom_opt length terrain_factor num_parallel model
    tap_side tap_position build_year weight x_pu r_pu g_pu b_pu x_pu_eff r_pu_eff up_time_before
    down_time_before p q p0 p1 q0 q1 v_ang v_mag_pu marginal_price status start_up shut_down
    p_dispatch p_store state_of_charge spill color nice_name""".split()  # noqa: SIM905
)
_HARMLESS_FILES = {"network", "sub_networks", "line_types", "transformer_types", "shapes"}
RENEWABLE = r"(?i)wind|solar|pv|hydro|ror|geothermal|biomass"


class _Folder:
    """Hands out what is asked for, and remembers it, so that the rest can be listed."""

    def __init__(self, path: Path) -> None:
        self.path, self.notes = path, list[str]()
        self.tables: dict[str, pd.DataFrame] = {}
        self.taken: set[tuple[str, str]] = set()

    def table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            file = self.path / f"{name}.csv"
            frame = (
                pd.read_csv(file, dtype=str, keep_default_na=False)
                if file.is_file()
                else pd.DataFrame({"name": []}, dtype="str")
            )
            self.tables[name] = frame.set_index(frame.columns[0]).rename_axis(None)
        return self.tables[name]

    def get(self, name: str, column: str, default: Any) -> pd.Series:
        self.taken.add((name, column))
        table = self.table(name)
        cells = (
            table[column].replace("", None)
            if column in table
            else pd.Series(None, table.index, "str")
        )
        if isinstance(default, bool):
            return cells.fillna(str(default)).str.lower().isin(["true", "1", "1.0"])
        return (
            cells.fillna(default)
            if isinstance(default, str)
            else cells.astype(float).fillna(default)
        )

    def series(self, name: str, attribute: str) -> pd.DataFrame:
        return (
            self.table(f"{name}-{attribute}").replace("", None).astype(float).reset_index(drop=True)
        )

    def lose(self, where: pd.Series, what: str) -> None:
        if where.any():
            self.notes.append(f"{what}: {listed(where.index[where])}")

    def left_behind(self) -> list[str]:
        for file in sorted(self.path.glob("*.csv")):
            attribute = file.stem.partition("-")[2]
            if (
                file.stem not in {*self.tables, *_HARMLESS_FILES}
                and attribute not in _HARMLESS
                and not attribute.startswith("mu_")
            ):
                self.notes.append(f"all of {file.name}")
        for name, table in self.tables.items():
            columns = [c for c in table if (name, c) not in self.taken and c not in _HARMLESS]
            if columns and "-" not in name:
                self.notes.append(f"in {name}.csv, {listed(columns, 20)}")
        return [f"Not carried over from PyPSA: {note}." for note in self.notes]


def read(path: Path) -> Source:
    if not (path / "buses.csv").is_file():
        raise GridwrightError(
            f"{path} has no buses.csv. Give a folder written by PyPSA's export_to_csv_folder."
        )
    folder = _Folder(path)
    try:
        time, demand = _time(folder), _demand(folder)
        generators, availability = _generators(folder)
        frames = {
            "buses": pd.DataFrame({"bus": folder.table("buses").index}),
            "lines": _lines(folder),
            "generators": generators,
            "storage": _storage(folder),
            "demand": demand.set_axis(time).reset_index(),
        }
        if len(availability.columns):
            frames["availability"] = availability.set_axis(time).reset_index()
    except (ValueError, KeyError) as error:
        raise GridwrightError(
            f"{path} is not as PyPSA writes it ({error}). Export the network again."
        ) from None
    source = Source.of(frames, str(path))
    source.warnings += folder.left_behind()
    source.assumptions.append(
        "Imported from PyPSA. Each bus is a zone of its own, extendable capacity starts from its "
        "minimum, and carriers named like wind, solar, hydro, geothermal or biomass are renewable."
    )
    return source


def _time(folder: _Folder) -> pd.Index:
    snapshots = folder.table("snapshots")
    weights = [folder.get("snapshots", c, 1.0) for c in ("objective", "generators", "stores")]
    if any((weight != 1).any() for weight in weights):
        folder.notes.append("snapshot weightings; each snapshot counts as one hour")
    folder.taken.add(("snapshots", "snapshot"))
    labels = snapshots.get("snapshot", snapshots.index.to_series())
    stamps = pd.DatetimeIndex(
        pd.to_datetime(labels, format="ISO8601", errors="coerce"), name="time"
    )
    if len(stamps) and stamps.notna().all() and (stamps.diff()[1:] == pd.Timedelta(hours=1)).all():
        return stamps
    if stamps.notna().all() and len(stamps):
        folder.notes.append(
            "the snapshots' times, which are not an hour apart; they are numbered as hours"
        )
    return pd.RangeIndex(max(len(labels), 1), name="time")


def _active(folder: _Folder, name: str, frame: pd.DataFrame, key: str) -> pd.DataFrame:
    return frame[folder.get(name, "active", True)].rename_axis(key).reset_index()


def _demand(folder: _Folder) -> pd.DataFrame:
    varying, hours = folder.series("loads", "p_set"), range(max(len(folder.table("snapshots")), 1))
    loads = pd.DataFrame(
        {name: varying.get(name, mw) for name, mw in folder.get("loads", "p_set", 0.0).items()},
        hours,
    )
    loads *= -folder.get("loads", "sign", -1.0) * folder.get("loads", "active", True)
    by_bus = loads.T.groupby(folder.get("loads", "bus", "")).sum().T
    return by_bus.reindex(index=hours, columns=folder.table("buses").index, fill_value=0.0)


def _sizes(folder: _Folder, name: str, nominal: str, usable: Any = 1.0) -> pd.DataFrame:
    """`usable` is the share of the nominal size that can be used."""
    grows = folder.get(name, f"{nominal}_extendable", False)
    size = folder.get(name, nominal, 0.0).mask(grows, folder.get(name, f"{nominal}_min", 0.0))
    cost = folder.get(name, "capital_cost", 0.0) + folder.get(name, "fom_cost", 0.0)
    return pd.DataFrame(
        {
            "status": grows.map({True: "expandable", False: "existing"}),
            "capacity_mw": size * usable,
            "max_capacity_mw": (folder.get(name, f"{nominal}_max", np.inf) * usable).where(grows),
            "annual_cost_per_kw": (cost / usable / 1000).replace(np.inf, 0.0).fillna(0.0),
            "lifetime_years": folder.get(name, "lifetime", np.inf).replace(np.inf, np.nan),
        }
    )


def _generators(folder: _Folder) -> tuple[pd.DataFrame, pd.DataFrame]:
    def get(column: str, default: Any) -> pd.Series:
        return folder.get("generators", column, default)

    profiles, names = (
        folder.series("generators", "p_max_pu"),
        folder.table("generators").index.to_series(),
    )
    variable, carrier = names.isin(profiles.columns), get("carrier", "other")
    table = _sizes(folder, "generators", "p_nom", get("p_max_pu", 1.0).mask(variable, 1.0))
    nominal, least = get("p_nom", 0.0), get("p_min_pu", 0.0)
    committed = get("committable", False) & ~variable & (table["status"] == "existing")
    folder.lose(
        get("committable", False) & ~committed, "commitment of variable or extendable generators"
    )
    folder.lose((least != 0) & ~committed, "p_min_pu of generators that are not committable")
    up, down = get("ramp_limit_up", np.inf), get("ramp_limit_down", np.inf)
    start, stop = get("ramp_limit_start_up", np.inf), get("ramp_limit_shut_down", np.inf)
    folder.lose(
        (up != down) | (start != stop), "different ramps up and down; the tighter holds both ways"
    )
    ramp = (np.minimum(up, down) * nominal).where(~variable & (table["status"] == "existing"))
    folder.lose(
        np.isfinite(np.minimum(up, down)) & ramp.isna(),
        "ramps of variable or extendable generators",
    )
    varying = folder.series("generators", "marginal_cost")
    folder.lose(names.isin(varying.columns), "hourly marginal costs; their mean is used")
    commitment = pd.DataFrame(
        {
            "min_output_mw": least * nominal,
            "no_load_cost": get("stand_by_cost", 0.0),
            "startup_cost": get("start_up_cost", 0.0) + get("shut_down_cost", 0.0),
            "min_up_h": get("min_up_time", 0.0),
            "min_down_h": get("min_down_time", 0.0),
        }
    )
    table = table.join(commitment[committed]).assign(
        bus=get("bus", ""),
        technology=carrier,
        marginal_cost=varying.mean().reindex(names).fillna(get("marginal_cost", 0.0)),
        ramp_mw_per_h=ramp,
        # A unit that is never off cannot get round its ramp by starting.
        startup_ramp_mw=(np.minimum(start, stop) * nominal).where(committed, ramp),
        profile=names.where(variable),
        renewable=carrier.str.contains(RENEWABLE),
        co2_t_per_mwh=carrier.map(folder.get("carriers", "co2_emissions", 0.0)).astype(float)
        / get("efficiency", 1.0),
    )
    return _active(folder, "generators", table, "generator"), profiles


def _lines(folder: _Folder) -> pd.DataFrame:
    parts = []
    for name, nominal in (("lines", "s"), ("transformers", "s"), ("links", "p")):
        usable = folder.get(name, f"{nominal}_max_pu", 1.0)
        table = _sizes(folder, name, f"{nominal}_nom", usable).assign(
            from_bus=folder.get(name, "bus0", ""), to_bus=folder.get(name, "bus1", "")
        )
        x = folder.get(name, "x", 0.0)
        if name == "lines":
            table["reactance_pu"] = (
                100
                * x
                / table["from_bus"].map(folder.get("buses", "v_nom", 1.0)).astype(float) ** 2
            )
        elif name == "transformers":
            table["reactance_pu"] = (
                100
                * x
                * folder.get(name, "tap_ratio", 1.0)
                / folder.get(name, "s_nom", 0.0).replace(0, np.nan)
            )
            table["phase_shift_deg"] = folder.get(name, "phase_shift", 0.0)
        else:
            table["efficiency"] = folder.get(name, "efficiency", 1.0)
            folder.lose(
                folder.get(name, "p_min_pu", 0.0) != -usable,
                "the direction of links; here they carry power both ways",
            )
        if name != "links":
            folder.lose(
                x == 0,
                f"reactances given only by a standard type, so these {name} are controllable links",
            )
            table["reactance_pu"] = table["reactance_pu"].where(x != 0)
        parts.append(_active(folder, name, table, "line").assign(kind=name[:-1]))
    lines = pd.concat(parts, ignore_index=True)
    shared = lines["line"].duplicated(keep=False)  # PyPSA numbers each kind from 0
    lines.loc[shared, "line"] = lines["kind"] + " " + lines["line"]
    return lines.drop(columns="kind")


def _storage(folder: _Folder) -> pd.DataFrame:
    def get(column: str, default: Any) -> pd.Series:
        return folder.get("storage_units", column, default)

    folder.lose(
        ~get("cyclic_state_of_charge", False), "the initial state of charge; here storage is cyclic"
    )
    table = _sizes(folder, "storage_units", "p_nom").assign(
        bus=get("bus", ""),
        technology=get("carrier", "storage"),
        hours=get("max_hours", 1.0),
        charge_efficiency=get("efficiency_store", 1.0),
        discharge_efficiency=get("efficiency_dispatch", 1.0),
        marginal_cost=get("marginal_cost", 0.0),
    )
    return _active(folder, "storage_units", table, "storage")
