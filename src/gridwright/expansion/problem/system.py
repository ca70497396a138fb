"""A case in its periods, as the components, limits and decisions that the model is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.requirements import Requirements
from gridwright.expansion.problem.assets import STEPS_TO_PEAK, Asset
from gridwright.expansion.problem.constraints import Constraint, Side, held_sides
from gridwright.expansion.problem.sizes import sizes_of
from gridwright.expansion.problem.twins import TwinCircuits, twin_circuits, with_twins_merged
from gridwright.operation.apart import rules_of_assets
from gridwright.operation.component import Component, Setup
from gridwright.operation.levels import State
from gridwright.operation.limits.annual import AnnualLimit, counted_by, kept_off
from gridwright.operation.limits.hourly import HourlyLimit
from gridwright.operation.places import Places
from gridwright.operation.registry import components_of
from gridwright.operation.sizes import FIXED, in_steps
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear
from gridwright.results.result import Result

Kind = TypeVar("Kind", bound=Component)


@dataclass(frozen=True)
class System:
    setup: Setup
    components: list[Component]
    limits: list[AnnualLimit]
    storable: list[State]  # what could link periods
    assets: list[Asset]
    decisions: list[Asset]
    twin_circuits: list[TwinCircuits]
    hours: pd.DataFrame  # indexed by their rows in the periods' series
    order: pd.DataFrame  # the stretches of the series, each with the `period` that stands for it
    free_ends: bool
    sampled: float = 1.0  # how many hours each of `hours` is kept in place of
    hourly_limits: Sequence[HourlyLimit] = ()
    constraints: Sequence[Constraint] = ()  # the planner's own, while the plan is still open
    wants_accounts: bool = True

    @property
    def keeps_accounts(self) -> bool:
        """Whether its model reports prices, and what each asset gives and pays."""
        return self.wants_accounts and self.setup.formulation != "binary" and self.sampled == 1

    @cached_property
    def held_sides(self) -> list[Side]:
        return held_sides(self.constraints)

    @property
    def held_steps(self) -> int:
        """How many values a period holds before its budgets: the steps of each decision, then the
        plan's part in each of `held_sides`."""
        return len(self.decisions) + len(self.held_sides)

    @property
    def step_mw(self) -> float:
        return self.setup.peak_mw / STEPS_TO_PEAK

    @property
    def case(self) -> Case:
        return self.setup.case

    @property
    def requirements(self) -> Requirements:
        return self.setup.requirements

    @property
    def states(self) -> list[State]:
        """What does link periods."""
        return self.storable if self.requirements.linked else []

    @property
    def size(self) -> float:
        """The effort of an hour, counted in committed units."""
        return sum(component.size for component in self.components)

    @cached_property
    def money_unit(self) -> float:
        """A year's amounts are divided by this, so that the solver sees them per hour."""
        return float(self.hours["weight"].mean())

    @cached_property
    def time(self) -> TimeAxis:
        weight = self.hours["weight"] / self.money_unit * self.sampled
        return TimeAxis(
            weight, self.hours["period"], self.free_ends, self.sampled if self.states else 1.0
        )

    @cached_property
    def periods(self) -> list["System"]:
        return [self.during(hours) for _, hours in self.hours.groupby("period")]

    def during(self, hours: pd.DataFrame) -> "System":
        return replace(self, hours=hours)

    def component(self, kind: type[Kind]) -> Kind:
        return next(component for component in self.components if isinstance(component, kind))

    def sizes_mwh(self, steps: Any = ()) -> list[Any]:
        """By state."""
        return [in_steps(state.size_mwh, steps) for state in self.states]

    def net_load(self, year: OperatingYear) -> np.ndarray:
        """By hour, before anything that the plan decides."""
        year, sizes = year.during(self.hours), self.setup.sizes.by_part
        mw = [sizes.get(("generator", name, "power"), {}).get(FIXED, 0.0) for name in year.shares]
        return year.demand_mw().sum(axis=1) - year.shares.to_numpy()[year.rows] @ mw

    def set_up_with(self, **changes: Any) -> "System":
        setup = replace(self.setup, **changes)
        return replace(self, setup=setup, components=components_of(setup))


def system_of(
    case: Case,
    periods: Result,
    requirements: Requirements,
    limits: list[AnnualLimit],
    formulation: str,
    assets: list[Asset] | None = None,
    *,
    hourly_limits: Sequence[HourlyLimit] = (),
    constraints: Sequence[Constraint] = (),
) -> System:
    """With no `assets`, every row of the case stands as it is."""
    assets, every, by_bus = assets or [], [*limits, *hourly_limits], requirements.by_bus
    counted = counted_by(every)
    counted |= {
        x: (counted.get(x), rule) for x, rule in rules_of_assets(case, requirements).items()
    }
    apart = dict(counted)  # decisions differ in stage terms too
    for constraint in constraints:
        for term in constraint.stage_terms.terms:
            apart |= {x: (apart.get(x), term.row) for names in term.assets.values() for x in names}
    if formulation != "binary":
        assets = with_twins_merged(case, assets, apart, by_bus)
    decisions = [asset for asset in assets if not asset.is_constant]
    twins = twin_circuits(case, decisions, apart) if by_bus else []
    later = frozenset(decisions[twin.second].names[0] for twin in twins if twin.lasting)
    places, sizes = Places(case, periods, by_bus), sizes_of(case, assets)
    setup = Setup(
        case,
        requirements,
        formulation,
        places,
        sizes,
        peak_of(periods),
        counted,
        later,
        kept_off(every),
    )
    components = components_of(setup)
    states = [state for component in components for state in component.states()]
    time = periods["hours"], periods["order"], periods.summary["free_ends"]
    return System(
        setup,
        components,
        limits,
        states,
        assets,
        decisions,
        twins,
        *time,
        1.0,
        hourly_limits,
        constraints,
    )


def peak_of(periods: Result) -> float:
    return max(float(periods["demand"].sum(axis=1).max()), 1.0)
