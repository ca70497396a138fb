"""A case as the arrays that sampling works on."""

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import missing_inflows, zone_demand
from gridwright.common.errors import CaseError
from gridwright.reliability.dispatch import Stores, Ties
from gridwright.reliability.outages import Units
from gridwright.reliability.settings import Sampling
from gridwright.scenarios.weather import Calendar, KindOfYear, kinds_of_year

MOST_UNITS_IN_A_PLANT = 100_000
UNLIMITED_MW = 1e7  # a finite rating, so that an outage can be subtracted from it
SHORT_LEAD_IN_H = 336
SHORT_STORE_H = 12  # up to this size, a store forgets its level within the short lead-in
_SHAPE = ["profile", "capacity_profile"]


@dataclass(frozen=True)
class Year:
    """One kind of year with nothing out. Its arrays have a column for each hour, lead-in first."""

    probability: float
    available: np.ndarray  # rows: each zone's generation less demand, ties, turbines, stores
    shapes: np.ndarray  # rows: the shares that what can fail would have available
    inflow: np.ndarray  # rows: reservoirs
    lead_in: int
    calendar: Calendar
    demand_mwh: np.ndarray  # of a year, by zone


def standing(case: Case, table: str) -> pd.DataFrame:
    rows = case[table]
    sizes = rows.filter(["capacity_mw", "reverse_capacity_mw"])
    return rows[(rows["status"] != "candidate") & (sizes > 0).any(axis=1)]


def tie_lines(case: Case) -> pd.DataFrame:
    """The lines that stand between zones."""
    lines, zone = standing(case, "lines"), case["buses"]["zone"]
    return lines[lines["from_bus"].map(zone) != lines["to_bus"].map(zone)]


class System:
    """What stands in a case: all but its candidates, and expandable assets at today's size."""

    def __init__(self, case: Case, settings: Sampling, weather_of: Case | None = None) -> None:
        """Variants of a case share its hydrology classes by giving it as `weather_of`."""
        self.zones, self.seed = case.zones, settings.seed
        place = case["buses"]["zone"].map({zone: z for z, zone in enumerate(self.zones)})
        plant, storage = (standing(case, name) for name in ("generators", "storage"))
        _check(case, plant)
        plant, storage = (t.assign(zone=t["bus"].map(place).astype(int)) for t in (plant, storage))
        # Plant whose energy is limited is dispatched as a reservoir is: only against a shortfall.
        held = plant["reservoir"] | (plant["max_capacity_factor"] < 1)
        dams = plant[held]
        ways = _both_ways(tie_lines(case), place)
        corridors = ways.groupby(["sender", "receiver", "efficiency"])
        ratings = corridors["capacity_mw"].sum().reset_index()
        sender, receiver = _arrays(ratings[["sender", "receiver"]], int)
        self.ties = Ties(sender, receiver, *_arrays(ratings[["efficiency"]]))
        self.stores = _stores(dams, storage)

        first_dam = len(self.zones) + len(ratings)
        row = plant["zone"].mask(held, first_dam + held.cumsum() - 1)
        weather = plant["profile"].mask(plant["reservoir"])
        varies = storage["capacity_profile"].count() or storage["forced_outage_rate"].any()
        storage = storage.assign(row=first_dam + len(dams) + np.arange(len(storage)))
        self._varying = storage if varies else storage.iloc[:0]
        self._ways = ways = ways.assign(row=len(self.zones) + corridors.ngroup())
        failing = pd.concat(
            [
                plant.assign(kind="generator", row=row, profile=weather),
                ways.assign(kind="line"),
                *([storage.assign(kind="storage")] if varies else []),
            ]
        ).query("forced_outage_rate > 0")
        shapes = failing.groupby(_SHAPE, dropna=False, sort=False)
        self._shaped = shapes.head(1)
        self.units = _units(failing.assign(shape=shapes.ngroup()), settings.seed)

        zone = case["buses"]["zone"]
        imports = case["markets"]["import_mw"].clip(upper=UNLIMITED_MW)
        imports = imports.groupby(case["markets"]["bus"].map(zone)).sum()
        self._imports_mw = imports.reindex(self.zones, fill_value=0.0).to_numpy(float)[:, None]
        self._plant, self._dams = plant[~held], dams
        self.stores_energy = bool(len(storage) or dams["reservoir"].any())
        self._long_stores = dams["reservoir"].any() or (storage["hours"] > SHORT_STORE_H).any()
        kinds = kinds_of_year(weather_of or case, settings.hydrology)
        self.kinds = [self._year(kind) for kind in kinds]
        energy = zone_demand(case).sum().clip(lower=0).to_numpy()
        self.demand_share = energy / energy.sum() if energy.any() else energy + 1 / len(energy)

    @property
    def is_random(self) -> bool:
        return len(self.kinds) > 1 or bool((self.units.outage_rate < 1).any())

    def _year(self, kind: KindOfYear) -> Year:
        hours, profiles = len(kind.demand), kind.availability
        demand = kind.demand[self.zones].to_numpy().T
        margin = _summed(self._plant, "zone", len(self.zones), profiles) + self._imports_mw - demand
        ratings = _summed(self._ways, "row", len(self.zones) + len(self.ties.sender), profiles)
        share = profiles.reindex(columns=self._dams["profile"]).fillna(1.0).to_numpy(float).T
        size, is_dam = (self._dams[[c]].to_numpy(float) for c in ("capacity_mw", "reservoir"))
        turbines = size * _shares(
            self._dams.assign(profile=self._dams["profile"].mask(self._dams["reservoir"])), profiles
        )
        inflow = size * np.where(is_dam, share, hours)  # only its yearly limit holds other plant
        stores = self._varying[["capacity_mw"]].to_numpy(float) * _shares(self._varying, profiles)
        available = np.vstack([margin, ratings[len(self.zones) :], turbines, stores])
        shapes = _shares(self._shaped, profiles)
        lead_in = max(SHORT_LEAD_IN_H, hours * int(self._long_stores)) if self.stores_energy else 0
        columns = np.arange(-lead_in, hours) % hours
        available, shapes, inflow = (
            np.ascontiguousarray(a[:, columns]) for a in (available, shapes, inflow)
        )
        energy = demand.clip(min=0).sum(axis=1) * kind.calendar.hour_weight
        return Year(kind.probability, available, shapes, inflow, lead_in, kind.calendar, energy)


def _shares(assets: pd.DataFrame, profiles: pd.DataFrame) -> np.ndarray:
    """By asset and hour: the share of its capacity that weather and maintenance leave."""
    shares = np.ones((len(assets), len(profiles)))
    for column in assets.columns.intersection(_SHAPE):
        named = assets[column].notna().to_numpy()
        shares[named] *= profiles[assets[column][named]].to_numpy(float).T.clip(max=1)
    return shares


def _summed(assets: pd.DataFrame, by: str, rows: int, profiles: pd.DataFrame) -> np.ndarray:
    """The MW that are available, by the number in the column `by`, and by hour."""
    total, keys = np.zeros((rows, len(profiles))), [by, *assets.columns.intersection(_SHAPE)]
    alike = assets.groupby(keys, dropna=False, as_index=False)["capacity_mw"].sum()
    for row, mw, shares in zip(
        alike[by], alike["capacity_mw"], _shares(alike, profiles), strict=True
    ):
        total[row] += mw * shares
    return total


def hourly_chances(assets: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Of a failure and of a repair. Above 1 where a spell is shorter than an hour on average."""
    rate = assets["forced_outage_rate"]
    repair = (1 / assets["repair_h"]).where(rate < 1, 0.0)
    return (repair * rate / (1 - rate)).where(rate < 1, 1.0), repair


def _units(assets: pd.DataFrame, seed: int) -> Units:
    """Whole units of `unit_size_mw`, and one smaller unit for what is left over."""
    assets = assets[(assets["forced_outage_rate"] > 0) & (assets["capacity_mw"] > 0)]
    failure, repair = (chance.to_numpy(float) for chance in hourly_chances(assets))
    slower = np.maximum(np.maximum(failure, repair), 1)  # longer spells, at the same outage rate
    total = assets["capacity_mw"].to_numpy(float)
    size = np.fmin(assets["unit_size_mw"].to_numpy(float), total)
    count = np.ceil(total / size - 1e-9).astype(int)
    owner = np.repeat(np.arange(len(assets)), count)
    number = np.arange(len(owner)) - (count.cumsum() - count)[owner]
    keys = np.array([_key(seed, kind, name) for name, kind in assets["kind"].items()], np.uint64)
    return Units(
        keys[owner] + number.astype(np.uint64),
        assets["row"].to_numpy(np.int64)[owner],
        assets["shape"].to_numpy(np.int64)[owner],
        np.minimum(size[owner], total[owner] - number * size[owner]),
        assets["forced_outage_rate"].to_numpy(float)[owner],
        (failure / slower)[owner],
        (repair / slower)[owner],
    )


def _key(*parts: object) -> int:
    return int.from_bytes(hashlib.sha256("/".join(map(str, parts)).encode()).digest()[:8])


def _both_ways(lines: pd.DataFrame, place: pd.Series) -> pd.DataFrame:
    start, end = lines["from_bus"].map(place), lines["to_bus"].map(place)
    back = lines["reverse_capacity_mw"].fillna(lines["capacity_mw"])
    forward = lines.assign(sender=start, receiver=end)
    ways = pd.concat([forward, lines.assign(sender=end, receiver=start, capacity_mw=back)])
    return ways.assign(capacity_mw=ways["capacity_mw"].clip(upper=UNLIMITED_MW))


def _stores(dams: pd.DataFrame, storage: pd.DataFrame) -> Stores:
    factor = dams["max_capacity_factor"]
    most_mean_mw = np.array(np.where(factor < 1, factor * dams["capacity_mw"], np.inf), float)
    dams = dams.assign(
        charge_mw=0.0,
        size_mwh=dams["reservoir_mwh"].where(dams["reservoir"], np.inf),
        charge_efficiency=1.0,
        discharge_efficiency=1.0,
        kept=1 - dams["reservoir_loss"] * dams["reservoir"],
    )
    storage = storage.assign(
        charge_mw=storage["charge_capacity_mw"].fillna(storage["capacity_mw"]),
        size_mwh=storage["hours"] * storage["capacity_mw"],
        kept=1 - storage["standing_loss"],
    )
    both = pd.concat([dams, storage]).rename(columns={"capacity_mw": "power_mw"})
    sizes = _arrays(both[list(Stores._fields[1:-1])])
    return Stores(*_arrays(both[["zone"]], int), *sizes)._replace(most_mean_mw=most_mean_mw)


def _arrays(table: pd.DataFrame, dtype: type = float) -> list[np.ndarray]:
    """Copies, since Numba compiles anew for the read-only views that pandas gives."""
    return [np.array(table[column], dtype) for column in table]


def _check(case: Case, plant: pd.DataFrame) -> None:
    too_many = plant["capacity_mw"] / plant["unit_size_mw"] > MOST_UNITS_IN_A_PLANT
    too_many &= plant["forced_outage_rate"] > 0
    problem = f"would have more than {MOST_UNITS_IN_A_PLANT:,} units"
    remedy = "Give the size of one unit in MW."
    faults = missing_inflows(case, plant)
    faults += case.faults("generators", too_many, "unit_size_mw", problem, remedy)
    if faults:
        raise CaseError(faults)
