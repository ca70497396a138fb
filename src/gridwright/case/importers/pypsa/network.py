"""A stored network that remembers what was read of it, so that the rest can be named."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.importers.pypsa.files import Attribute, Curve, Stored
from gridwright.case.importers.pypsa.snapshots import Snapshots
from gridwright.common.words import count, listed

NOMINAL = {
    **dict.fromkeys(("generators", "storage_units", "links"), "p_nom"),
    **dict.fromkeys(("lines", "transformers"), "s_nom"),
    "stores": "e_nom",
}
# Results, and attributes with no bearing on a linear dispatch.
_HARMLESS = set(
    """x y r g b type carrier unit location country control generator sub_network v_nom v_mag_pu_set
    v_mag_pu_min v_mag_pu_max q_set length terrain_factor num_parallel model tap_side tap_position
    weight x_pu r_pu g_pu b_pu x_pu_eff r_pu_eff up_time_before down_time_before p q p0 p1 p2 p3 p4
    q0 q1 v_ang v_mag_pu marginal_price status start_up shut_down p_dispatch p_store e mu spill
    state_of_charge color nice_name maintenance maintenance_start""".split()  # noqa: SIM905
)
_HARMLESS_TABLES = {
    *("network", "snapshots", "investment_periods", "sub_networks", "shapes"),
    *("line_types", "transformer_types"),
}
_NO_TABLE = pd.DataFrame(index=pd.Index([], dtype="str"), columns=pd.Index([], dtype="str"))


class Network:
    """Holds only the components that are active at some time."""

    def __init__(self, stored: Stored) -> None:
        self.usable: dict[str, pd.Series] = {}  # by table: MW of the case for each nominal one
        self.stored, self.lost, self.assumed = stored, list[str](), list[str]()
        self.columns: dict[str, dict[str, pd.Series]] = {"availability": {}, "market_prices": {}}
        self._read: set[Attribute] = set()
        self._read_hourly: set[Attribute] = set()
        self._read_as_curves: set[tuple[str, str, str]] = set()
        generators = self.table("generators").columns
        ties_hours = generators.astype("str").str.match("committable|ramp_limit").any() or any(
            len(self.table(name)) for name in ("storage_units", "stores")
        )
        self.snapshots = Snapshots.of(stored, ties_hours)
        stored.tables = {name: table.rename_axis(None) for name, table in stored.tables.items()}
        for key, series in stored.series.items():
            if len(series) != len(self.snapshots.weights):
                raise ValueError(f"{'-'.join(key)} does not have one row for each snapshot")
        for name in (*NOMINAL, "loads"):
            self.keep(name, self.flag(name, "active", True))
        for name in NOMINAL if self.snapshots.periods else ():
            self.leave_out(
                name, ~self.active(name).any(axis=1), "which stand in no investment period"
            )

    def active(self, name: str) -> pd.DataFrame:
        """By component and investment period: whether it stands."""
        built, life = self.number(name, "build_year", 0), self.number(name, "lifetime", np.inf)
        stands = {year: (built <= year) & (year < built + life) for year in self.snapshots.periods}
        return pd.DataFrame(stands, built.index)

    def table(self, name: str) -> pd.DataFrame:
        return self.stored.tables.get(name, _NO_TABLE)

    def keep(self, name: str, where: pd.Series) -> None:
        self.stored.tables[name] = self.table(name)[where]

    def duplicate(self, name: str, copies: dict[str, str]) -> None:
        """Add a copy of some components, with their series and curves, under new names."""
        table = self.table(name)
        self.stored.tables[name] = pd.concat([table, table.loc[list(copies)].rename(copies)])
        for key, series in self.stored.series.items():
            if key[0] == name:
                self.stored.series[key] = series.join(series.filter(copies).rename(columns=copies))
        for key, curves in self.stored.curves.items():
            if key[0] == name:
                curves |= {new: curves[old] for old, new in copies.items() if old in curves}

    def overwrite(self, name: str, column: str, values: pd.Series) -> None:
        cells = values.astype(object).combine_first(self._cells(name, column))
        self.stored.tables[name] = self.table(name).assign(**{column: cells})

    def leave_out(self, name: str, where: pd.Series, why: str) -> None:
        self.lose(name, where, f"all of these, {why}")
        self.keep(name, ~where)

    def _cells(self, name: str, column: str) -> pd.Series:
        self._read.add((name, column))
        table = self.table(name)
        cells = table[column].astype(object) if column in table else pd.Series(None, table.index)
        return cells.where(cells != "")

    def text(self, name: str, column: str, default: str = "") -> pd.Series:
        return self._cells(name, column).astype(object).fillna(default).astype("str")

    def flag(self, name: str, column: str, default: bool = False) -> pd.Series:
        return self.text(name, column, str(default)).str.lower().isin(["true", "1", "1.0"])

    def number(self, name: str, column: str, default: float) -> pd.Series:
        """One that varies by the hour or along a curve is given as its mean."""
        values = self._fixed(name, column, default)
        if (name, column) in self.stored.series:
            series = self._varying(name, column)
            values.update(self.snapshots.mean(series.fillna(values)))
        for asset, (at, value) in self._curves(name, column).items():
            values[asset] = (
                value[-1] if column == "efficiency" else np.diff(at) @ value[1:] / at[-1]
            )
        return values

    def series(self, name: str, column: str, default: float) -> pd.DataFrame:
        """By snapshot, for the components whose attribute varies."""
        self._read_hourly.add((name, column))
        series = self._varying(name, column)
        blanks = series.columns[series.isna().any()]
        return series.fillna(self._fixed(name, column, default)[blanks].to_dict())

    def for_all(self, name: str, column: str, default: float) -> pd.DataFrame:
        """By snapshot, for every component."""
        fixed, series = self._fixed(name, column, default), self.series(name, column, default)
        values = {asset: series.get(asset, value) for asset, value in fixed.items()}
        return pd.DataFrame(values, self.snapshots.weights.index, fixed.index, dtype=float)

    def add_series(self, table: str, values: pd.DataFrame, label: str) -> pd.Series:
        """Enter series by snapshot in a table of the case. Gives their headings by component."""
        headings, taken = {}, self.table("generators").index
        for asset, hours in self.snapshots.hourly(values).items():
            headings[asset] = f"{asset} {label}"
            while headings[asset] in self.columns[table] or headings[asset] in taken:
                headings[asset] += "'"
            self.columns[table][headings[asset]] = hours
        return pd.Series(headings, dtype=object)

    def rating(self, shares: pd.DataFrame, label: str) -> tuple[pd.Series, pd.Series]:
        """By component: the highest of its `shares`, and if they vary their `capacity_profile`."""
        top, varies = shares.max(), shares.max() > shares.min()
        headings = self.add_series("availability", (shares / top).loc[:, varies], label)
        return top.astype(float), headings.reindex(top.index)

    def name_means(self, name: str, column: str, where: pd.Series, why: str) -> None:
        """For the components whose hourly attribute is taken as its `number`."""
        series = self._varying(name, column)
        series = series.loc[:, (series.nunique() > 1) & where[series.columns]]
        what = f"hourly {column}{_span(series)} {why}; its mean is used"
        self.lose(name, pd.Series(True, series.columns), what)

    def convex_curves(self, name: str, column: str, where: pd.Series) -> dict[str, Curve]:
        curves = {
            asset: (at, value)
            for asset, (at, value) in self._curves(name, column).items()
            if where[asset] and (np.diff(value[1:]) >= 0).all()
        }
        self._read_as_curves |= {(name, column, asset) for asset in curves}
        return curves

    def _fixed(self, name: str, column: str, default: float) -> pd.Series:
        try:
            return self._cells(name, column).astype(float).fillna(default)
        except ValueError as error:
            raise ValueError(f"in {name}, column '{column}': {error}") from None

    def _varying(self, name: str, column: str) -> pd.DataFrame:
        none = pd.DataFrame(index=self.snapshots.weights.index)
        series = self.stored.series.get((name, column), none)
        return series.loc[:, series.columns.isin(self.table(name).index)].astype(float)

    def _curves(self, name: str, column: str) -> dict[str, Curve]:
        curves, names = self.stored.curves.get((name, column), {}), self.table(name).index
        return {asset: curve for asset, curve in curves.items() if asset in names}

    def lose(self, name: str, where: pd.Series, what: str) -> None:
        """Record a loss, with the number and size of the components that it touches."""
        if not len(names := where.index[where.to_numpy(bool)]):
            return
        size = ""
        if name in NOMINAL:
            total = self._fixed(name, NOMINAL[name], 0).reindex(names).sum()
            size = f", {total:,.6g} {'MWh' if name == 'stores' else 'MW'}" * bool(total)
        share = f"{len(names):,} of {len(self.table(name)):,} {name.replace('_', ' ')}{size}"
        self.lost.append(f"{what} ({share}: {listed(names, 3)})")

    def left_behind(self) -> list[str]:
        """Call it last."""
        whole = list(self._unread())
        return list(dict.fromkeys(self.lost + whole))

    def _unread(self) -> Iterator[str]:
        known = {name for name, _ in self._read}
        for (name, column), _ in self.stored.series.items():
            series = self._varying(name, column)
            if (
                name in known
                and not _is_harmless(column)
                and (name, column) not in self._read_hourly
            ):
                used = (name, column) in self._read
                touched = series.nunique() > 1 if used else series.notna().any()
                what = f"hourly {column}{_span(series.loc[:, touched])}"
                self.lose(name, touched, what + "; its mean is used" * used)
        for name, column in self.stored.curves:
            curves = self._curves(name, column)
            bent = {a: True for a in curves if (name, column, a) not in self._read_as_curves}
            what = f"the curve of {column}; its mean at full size is used"
            self.lose(name, pd.Series(bent, dtype=bool), what)
        for name, table in self.stored.tables.items():
            if name in _HARMLESS_TABLES or not len(table.index):
                continue
            if name not in known:
                yield f"all of {name} ({count(len(table.index), 'row')})"
                continue
            unread = [
                f"{column}{_span(cells)}"
                for column, cells in table.items()
                if (name, column) not in self._read and not _is_harmless(column)
                if (cells.notna() & (cells != "")).any()
            ]
            if unread:
                yield f"in {name} ({count(len(table), 'row')}), {listed(unread, 30)}"


def _is_harmless(column: str) -> bool:
    return column in _HARMLESS or column.startswith("mu_") or column.endswith("_opt")


def _span(cells: Any) -> str:
    numbers = pd.to_numeric(pd.Series(np.ravel(cells)), errors="coerce").astype(float)
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers):
        return ""
    low, high = numbers.min(), numbers.max()
    return f" of {low:,.4g}" if low == high else f" from {low:,.4g} to {high:,.4g}"
