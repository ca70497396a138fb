"""A case and its periods, merged by place into what the expansion model works with."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.units import is_committed
from gridwright.expansion.assets import Asset, Old
from gridwright.expansion.network.lines import grid_of, twin_circuits
from gridwright.expansion.network.places import Places
from gridwright.expansion.requirements import Requirements
from gridwright.expansion.settings import Formulation
from gridwright.expansion.sizes import Sizes
from gridwright.operation.fleet import Unit, committed_units
from gridwright.operation.grid import Grid
from gridwright.operation.plant import Plant
from gridwright.operation.time import TimeAxis
from gridwright.results.result import Result

RENEWABLES, EMISSIONS = "renewable share", "emissions"
_ALIKE = (
    "place",
    "hours",
    "standing_loss",
    "charge_efficiency",
    "discharge_efficiency",
    "marginal_cost",
)


class Pool(NamedTuple):
    """Generators of one place with no commitment and the same costs: one output serves them all."""

    plant: Plant
    variable: bool  # follows a profile, as it comes
    holds_reserve: bool
    able: pd.Series  # by generator: the share of its capacity that is not out
    dam: Any  # its row, if it is a reservoir, which is a pool of its own


class Corridor(NamedTuple):
    """The lines between two places that have the same efficiency, and no flow law."""

    start: str
    end: str
    efficiency: float
    lines: dict[str, bool]  # whether each is stated from `start`


class Tie(NamedTuple):
    """What is owed over a year, and so ties its periods together."""

    name: str
    penalty: float
    generator: str | None = None  # whose energy it limits


class Carrier(NamedTuple):
    """What carries energy from one period to the next."""

    kind: str  # storage, or generator for a dam
    name: str
    kept_each_hour: float


@dataclass(frozen=True)
class System:
    case: Case
    requirements: Requirements
    formulation: Formulation
    units: list[Unit]
    pools: list[Pool]
    corridors: list[Corridor]
    storage: list[Any]  # rows, each with its `place` and the `names` of the stores that it merges
    assets: list[Asset]
    hours: pd.DataFrame  # indexed by their rows in the periods' series
    order: pd.DataFrame  # the stretches of the series, each with the `period` that stands for it
    free_ends: bool
    places: Places
    peak_mw: float
    sampled: float = 1.0  # how many hours each of `hours` is kept in place of

    @cached_property
    def money_unit(self) -> float:
        """A year's amounts are divided by this, so that the solver sees them per hour."""
        return float(self.hours["weight"].mean())

    @cached_property
    def time(self) -> TimeAxis:
        weight = self.hours["weight"] / self.money_unit * self.sampled
        step_h = self.sampled if self.carriers else 1.0
        return TimeAxis(weight, self.hours["period"], self.free_ends, step_h)

    @cached_property
    def decisions(self) -> list[Asset]:
        return [a for a in self.assets if not (isinstance(a, Old) and a.is_constant)]

    @cached_property
    def sizes(self) -> Sizes:
        constants = [a for a in self.assets if isinstance(a, Old) and a.is_constant]
        return Sizes(self.case, self.decisions, constants)

    @cached_property
    def grid(self) -> Grid | None:
        """None where no line follows a flow law."""
        if not self.requirements.by_bus:
            return None
        grid = grid_of(self.case, self.sizes, len(self.decisions), self.requirements)
        return grid if len(grid.lines) else None

    @cached_property
    def twin_circuits(self) -> list[tuple[int, int, bool]]:
        return twin_circuits(self.case, self.decisions) if self.requirements.by_bus else []

    @cached_property
    def ties(self) -> list[Tie]:
        rules, units = self.requirements, self.case["generators"]
        ties = [Tie(RENEWABLES, rules.renewable_penalty)] * (rules.renewable_basis is not None)
        ties += [Tie(EMISSIONS, rules.emission_penalty)] * rules.limits_emissions
        plants = units.get("plant", units.index.to_series())
        limited = plants[(units["max_capacity_factor"] < 1) & rules.limits_energy].unique()
        return ties + [Tie(f"energy of {name}", rules.level_penalty, name) for name in limited]

    @cached_property
    def lasting(self) -> list[Carrier]:
        """What could carry energy on: the first of `storage`, which are not daily, then dams."""
        stores = [
            Carrier("storage", s.Index, 1 - s.standing_loss)
            for s in self.storage
            if s.Index not in self.requirements.daily
        ]
        dams = [
            Carrier("generator", d.Index, 1 / (1 + d.reservoir_loss)) for d in self.dams.values()
        ]
        return stores + dams

    @property
    def carriers(self) -> list[Carrier]:
        return self.lasting if self.requirements.linked else []

    @property
    def carries_far(self) -> bool:
        """Whether anything could move energy further than to the next day."""
        short = self.case["storage"].query("hours <= 12").index
        return any(c.kind != "storage" or c.name not in short for c in self.carriers)

    @property
    def dams(self) -> dict[int, Any]:
        """By the number of their pool."""
        return {p: pool.dam for p, pool in enumerate(self.pools) if pool.dam is not None}

    def most_level(self, carrier: Carrier, steps: Any) -> Any:
        """MWh. A dam with no limit could not use more than all the demand of the series."""
        if carrier.kind == "storage":
            return self.sizes.of(steps, "storage", [carrier.name], "energy")
        all_demand = 10 * self.peak_mw * self.order["hours"].sum()
        return float(min(self.case["generators"].at[carrier.name, "reservoir_mwh"], all_demand))

    def during(self, hours: pd.DataFrame, **changes: Any) -> "System":
        """The same system over some rows of `hours`."""
        part = replace(self, hours=hours, **changes)
        kept = "decisions", "sizes", "ties", "lasting", "grid", "twin_circuits"
        part.__dict__.update({name: getattr(self, name) for name in kept})
        return part


def system_of(
    case: Case,
    periods: Result,
    requirements: Requirements,
    formulation: Formulation,
    assets: list[Asset] | None = None,
) -> System:
    """With no `assets`, every row of the case stands as it is."""
    places = Places(case, periods, requirements.by_bus)
    return System(
        case,
        requirements,
        formulation,
        committed_units(case, formulation != "binary", requirements.derate, places.by_bus),
        _pools(case, places, requirements.derate),
        _corridors(case, places),
        _stores(case, places, requirements.daily, assets or []),
        assets or [],
        periods["hours"],
        periods["order"],
        periods.summary["free_ends"],
        places,
        peak_of(periods),
    )


def peak_of(periods: Result) -> float:
    return max(float(periods["demand"].sum(axis=1).max()), 1.0)


def _pools(case: Case, places: Places, derate: bool) -> list[Pool]:
    table = case["generators"].assign(
        place=places.of("generators"), zone=case.zone_of("generators")
    )
    members: dict[tuple, dict[str, float]] = {}
    dams = {}
    for g in table[~is_committed(table)].itertuples():
        fuel = ((g.fuel, g.zone), g.heat_rate) if isinstance(g.fuel, str) else ()
        plant = Plant(g.place, g.marginal_cost, g.renewable, g.co2_t_per_mwh, *fuel)
        variable = isinstance(g.profile, str) and not g.reservoir
        alone = g.Index if g.reservoir or g.max_capacity_factor < 1 else None
        key = (plant, variable, variable and g.holds_reserve, alone)
        members.setdefault(key, {})[g.Index] = 1 - derate * g.forced_outage_rate
        dams[key] = g if g.reservoir else None
    return [
        Pool(key[0], key[1], key[2], pd.Series(able, dtype=float), dams[key])
        for key, able in members.items()
    ]


def _stores(case: Case, places: Places, daily: frozenset[str], assets: list[Asset]) -> list[Any]:
    """Daily stores come last. Those that differ only in size are one, which is exact: each can
    do its share of whatever their sum does."""
    table = case["storage"].assign(place=places.of("storage"))
    chargers = {a.names[0] for a in assets if a.kind == "storage" and a.part == "charger"}
    alike: dict[object, list[str]] = {}
    for store in sorted(table.itertuples(), key=lambda store: store.Index in daily):
        alone = store.Index in chargers or not np.isnan(store.charge_capacity_mw)
        key = tuple(getattr(store, column) for column in _ALIKE)
        alike.setdefault(key if store.Index in daily and not alone else store.Index, []).append(
            store.Index
        )
    names = pd.Series({own[0]: tuple(own) for own in alike.values()}, dtype=object)
    return list(table.loc[names.index].assign(names=names).itertuples())


def _corridors(case: Case, places: Places) -> list[Corridor]:
    starts, ends = (places.of("lines", side) for side in ("from_bus", "to_bus"))
    members: dict[tuple[str, str, float], dict[str, bool]] = {}
    has_law = case["lines"]["reactance_pu"].notna() & places.by_bus
    for name in case["lines"].index[np.asarray((starts != ends) & ~has_law)]:
        start, end = starts[name], ends[name]
        key = (min(start, end), max(start, end), float(case["lines"].at[name, "efficiency"]))
        members.setdefault(key, {})[name] = start < end
    return [Corridor(*key, lines) for key, lines in members.items()]
