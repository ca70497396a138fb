"""A case and its periods, merged by zone into what the expansion model works with."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import fuel_price
from gridwright.case.series import require_profiles
from gridwright.common.errors import CaseError
from gridwright.expansion.assets import TABLE_OF, Asset, investment_options
from gridwright.expansion.settings import Formulation, Requirements
from gridwright.operation.fleet import Unit, committed_units, is_committed
from gridwright.operation.plant import Plant
from gridwright.operation.time import TimeAxis
from gridwright.results.result import Result


class Pool(NamedTuple):
    """Generators of one zone with no commitment and the same cost: one output serves them all."""

    plant: Plant
    variable: bool  # follows a profile
    profiles: pd.Series  # by generator


class Corridor(NamedTuple):
    """The lines between two zones that have the same efficiency."""

    from_zone: str
    to_zone: str
    efficiency: float
    lines: tuple[str, ...]


@dataclass(frozen=True)
class System:
    case: Case
    requirements: Requirements
    formulation: Formulation
    units: list[Unit]
    pools: list[Pool]
    corridors: list[Corridor]
    storage: list[Any]
    assets: list[Asset]
    hours: pd.DataFrame
    demand: pd.DataFrame
    availability: pd.DataFrame
    peak_mw: float
    money_unit: float  # costs are divided by this, so that the solver sees them per hour

    @cached_property
    def time(self) -> TimeAxis:
        return TimeAxis(self.hours["weight"] / self.money_unit, self.hours["period"])

    def during(self, hours: pd.DataFrame) -> "System":
        """The same system over some rows of `hours`."""
        demand, availability = (
            series.iloc[hours.index].reset_index(drop=True)
            for series in (self.demand, self.availability)
        )
        return replace(
            self, hours=hours.reset_index(drop=True), demand=demand, availability=availability
        )

    def shares(self, pool: Pool) -> pd.DataFrame:
        """What is available of each generator of a pool, by hour."""
        return self.availability.reindex(columns=pool.profiles).fillna(1.0)

    @cached_property
    def _decision(self) -> dict[tuple[str, str], int]:
        """A decision shared by identical candidates is counted once, under the first of them."""
        return {(a.kind, a.names[0]): n for n, a in enumerate(self.assets) if a.most_steps > 0}

    def capacity_mw(self, steps: Any, kind: str, name: str) -> Any:
        """What stands today plus what is built: a number, or an expression in `steps`."""
        table, number = self.case[TABLE_OF[kind]], self._decision.get((kind, name))
        today = 0.0 if table.at[name, "status"] == "candidate" else table.at[name, "capacity_mw"]
        return float(today) + (0 if number is None else self.assets[number].step_mw * steps[number])

    def units_standing(self, steps: Any, unit: Unit) -> Any:
        decisions = (self._decision.get(("generator", name)) for name in unit.candidates)
        return len(unit.existing) + sum(steps[n] for n in decisions if n is not None)


def system_of(
    case: Case,
    periods: Result,
    requirements: Requirements,
    formulation: Formulation,
    wacc: float = 0.0,
) -> System:
    _check(case)
    merge, peak_mw = formulation != "binary", max(float(periods["demand"].sum(axis=1).max()), 1.0)
    return System(
        case,
        requirements,
        formulation,
        committed_units(case, merge),
        _pools(case),
        _corridors(case),
        list(case["storage"].assign(place=case.zone_of("storage")).itertuples()),
        investment_options(case, wacc, peak_mw / 100, merge),
        periods["hours"],
        periods["demand"],
        periods["availability"],
        peak_mw,
        float(periods["hours"]["weight"].mean()),
    )


def _check(case: Case) -> None:
    require_profiles(case)
    curves, committed = case["cost_curves"], is_committed(case["generators"])
    faults = case.faults(
        "cost_curves",
        curves["generator"].isin(committed.index[~committed]),
        "generator",
        "expansion has no commitment for a variable or expandable generator, so no curve either",
        "Give it one marginal_cost instead.",
    )
    if faults:
        raise CaseError(faults)


def _pools(case: Case) -> list[Pool]:
    generators = case["generators"]
    price = fuel_price(case)
    free = generators.assign(
        zone=case.zone_of("generators"),
        cost=generators["marginal_cost"] + generators["heat_rate"] * price,
        variable=generators["profile"].notna(),
    )[~is_committed(generators)]
    groups = free.groupby(["zone", "cost", "renewable", "variable"], sort=False)["profile"]
    return [
        Pool(Plant(zone, float(cost), bool(renewable)), bool(variable), profiles)
        for (zone, cost, renewable, variable), profiles in groups
    ]


def _corridors(case: Case) -> list[Corridor]:
    ends = zip(case.zone_of("lines", "from_bus"), case.zone_of("lines", "to_bus"), strict=True)
    members: dict[tuple[str, str, float], list[str]] = {}
    for (name, efficiency), (start, end) in zip(
        case["lines"]["efficiency"].items(), ends, strict=True
    ):
        if start != end:
            members.setdefault((min(start, end), max(start, end), efficiency), []).append(name)
    return [Corridor(*key, tuple(names)) for key, names in members.items()]
