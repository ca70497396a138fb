"""A case and its periods, merged by zone into what the expansion model works with."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import fuel_price
from gridwright.case.series import require_profiles
from gridwright.common.errors import CaseError
from gridwright.expansion.assets import Asset, investment_options
from gridwright.expansion.settings import ExpansionSettings, Formulation
from gridwright.operation.fleet import Unit, committed_units, is_committed
from gridwright.results.result import Result
from gridwright.scenarios.periods import previous_hours


@dataclass(frozen=True)
class Pool:
    """Generators of one zone with no commitment and the same cost: one output serves them all."""

    zone: str
    marginal_cost: float
    renewable: bool
    variable: bool  # follows a profile
    availability: pd.DataFrame  # by hour and generator


@dataclass(frozen=True)
class Corridor:
    """The lines between two zones that have the same efficiency."""

    from_zone: str
    to_zone: str
    efficiency: float
    lines: tuple[str, ...]


class System:
    def __init__(
        self, case: Case, periods: Result, settings: ExpansionSettings, formulation: Formulation
    ) -> None:
        _check(case)
        self.case, self.settings, self.formulation = case, settings, formulation
        self.zones, self.periods = case.zones, periods
        self.hours, self.demand = periods["hours"], periods["demand"]
        self.weight = self.hours["weight"].to_numpy()
        # Costs are divided by this, so that the solver sees them per hour.
        self.money_unit = float(self.weight.mean())
        self.period_length = self.hours.groupby("period")["hour"].transform("size").tolist()
        self._earlier: dict[int, list[int]] = {}

        merge = formulation != "binary"
        self.peak_mw = max(float(self.demand.sum(axis=1).max()), 1.0)
        step_mw = self.peak_mw / 100
        self.units: list[Unit] = committed_units(case, merge)
        self.assets: list[Asset] = investment_options(case, settings.wacc, step_mw, merge)
        self.pools = _pools(case, periods["availability"])
        self.corridors = _corridors(case)
        self.storage = list(case["storage"].assign(zone=case.zone_of("storage")).itertuples())
        self._standing = {
            (kind, name): size
            for kind, table in (
                ("generator", "generators"),
                ("storage", "storage"),
                ("line", "lines"),
            )
            for name, size in case[table].query("status != 'candidate'")["capacity_mw"].items()
        }
        # A decision shared by identical candidates is counted once, under the first of them.
        self._decision = {
            (asset.kind, asset.names[0]): number
            for number, asset in enumerate(self.assets)
            if asset.most_steps > 0
        }

    def during(self, hours: pd.DataFrame) -> "System":
        """The same system over some rows of `hours`, which must be whole periods."""
        part, rows = copy.copy(self), hours.index
        part.hours, part.weight = hours.reset_index(drop=True), self.weight[rows]
        part.demand = self.demand.iloc[rows].reset_index(drop=True)
        part.period_length, part._earlier = [self.period_length[row] for row in rows], {}
        part.pools = [replace(p, availability=p.availability.iloc[rows]) for p in self.pools]
        return part

    def earlier(self, steps: int) -> list[int]:
        """For each hour, the one `steps` before it in its period, which is a cycle."""
        if steps not in self._earlier:
            self._earlier[steps] = previous_hours(self.hours, steps).tolist()
        return self._earlier[steps]

    def capacity_mw(self, steps: Any, kind: str, name: str) -> Any:
        """What stands today plus what is built: a number, or an expression in `steps`."""
        standing = self._standing.get((kind, name), 0.0)
        number = self._decision.get((kind, name))
        return (
            standing if number is None else standing + self.assets[number].step_mw * steps[number]
        )

    def units_standing(self, steps: Any, unit: Unit) -> Any:
        decisions = (self._decision.get(("generator", name)) for name in unit.candidates)
        return len(unit.existing) + sum(steps[n] for n in decisions if n is not None)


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


def _pools(case: Case, availability: pd.DataFrame) -> list[Pool]:
    generators = case["generators"]
    price = fuel_price(case)
    free = generators.assign(
        zone=case.zone_of("generators"),
        cost=generators["marginal_cost"] + generators["heat_rate"] * price,
        variable=generators["profile"].notna(),
    )[~is_committed(generators)]
    pools = []
    for key, members in free.groupby(["zone", "cost", "renewable", "variable"], sort=False):
        zone, cost, renewable, variable = key
        shares = (
            availability[members["profile"]].to_numpy()
            if variable
            else np.ones((len(availability), len(members)))
        )
        frame = pd.DataFrame(shares, columns=members.index)
        pools.append(Pool(zone, float(cost), bool(renewable), bool(variable), frame))
    return pools


def _corridors(case: Case) -> list[Corridor]:
    ends = zip(case.zone_of("lines", "from_bus"), case.zone_of("lines", "to_bus"), strict=True)
    members: dict[tuple[str, str, float], list[str]] = {}
    for (name, efficiency), (start, end) in zip(
        case["lines"]["efficiency"].items(), ends, strict=True
    ):
        if start != end:
            members.setdefault((min(start, end), max(start, end), efficiency), []).append(name)
    return [Corridor(*key, tuple(names)) for key, names in members.items()]
