"""A study's case, checked and set in its tree: what every step of expansion starts from."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.constraints.penalties import with_levels_kept
from gridwright.case.order import in_name_order
from gridwright.case.requirements import Requirements
from gridwright.case.series import require_profiles
from gridwright.case.tables.constraints import HOUR, YEAR
from gridwright.common.errors import GridwrightError, suggest
from gridwright.expansion.problem.assets import Asset, assets_of
from gridwright.expansion.problem.constraints import Constraint, constraints_of, sides_of
from gridwright.expansion.problem.goal import Goal, Risk
from gridwright.expansion.problem.prepare import prepared
from gridwright.expansion.problem.scenarios import Scenarios, scenarios_of
from gridwright.expansion.problem.system import System, peak_of, system_of
from gridwright.expansion.problem.take_or_pay import with_no_fuel_wasted
from gridwright.expansion.problem.tree import one_branch, stages_of
from gridwright.expansion.problem.years import years_of
from gridwright.expansion.settings import ExpansionSettings, Formulation, in_stage
from gridwright.operation.components.loads import yearly_energies
from gridwright.operation.limits.annual import AnnualLimit
from gridwright.operation.limits.hourly import HourlyLimit
from gridwright.operation.limits.policy import capacity_factors, emission_limit, renewable_share
from gridwright.operation.network.grid import ac_lines
from gridwright.operation.network.power_flow import Network
from gridwright.operation.year import OperatingYear
from gridwright.reliability.firm import default_credits, with_credits
from gridwright.results.result import Result
from gridwright.scenarios.tree import Stage

MOST_PEAKS = 10  # a line with no limit is taken to carry at most this many times peak demand


@dataclass(frozen=True)
class Problem:
    case: Case  # with its years counted from 0, and its capacity credits filled in
    settings: ExpansionSettings
    periods: Result
    stages: list[Stage]
    scenarios: Scenarios
    requirements: Requirements
    credits: dict[str, Any]  # those that were filled in
    goal: Goal
    constraints: list[Constraint]
    formulation: Formulation = "convex"

    @cached_property
    def years(self) -> list[OperatingYear]:
        return years_of(self.case, self.periods, self.scenarios)

    def year(self, stage: int, scenario: str | None = None) -> OperatingYear:
        """By default, of the likeliest scenario."""
        wanted = stage, scenario or self.scenarios.each[0].name
        return next(x for x in self.years if (x.stage.number, x.scenario) == wanted)

    def aiming(self, **changes: Any) -> "Problem":
        """With another goal."""
        return replace(self, goal=replace(self.goal, **changes))

    @property
    def series_scenario(self) -> str:
        """That of the full year and of the stress test."""
        asked = self.settings.uncertainty
        return (asked and asked.series_scenario) or self.scenarios.each[0].name

    def in_series_scenario(self) -> "Problem":
        """With that as its only one."""
        chosen = next(x for x in self.scenarios.each if x.name == self.series_scenario)
        sure = replace(self.scenarios, each=[chosen._replace(probability=1.0)])
        return replace(self, scenarios=sure).aiming(risk=Risk())

    @cached_property
    def assets(self) -> list[Asset]:
        return assets_of(self.case, self.stages, self.settings.wacc, peak_of(self.periods))

    @property
    def has_decisions(self) -> bool:
        return not all(asset.is_constant for asset in self.assets)

    def limits(self, case: Case, plan: Any = None, stage: int = 0) -> list[AnnualLimit]:
        """On the assets of `case`, which may be what stands in a `stage` of a `plan`."""
        asked, units, limits = self.settings, case["generators"], []
        if asked.renewable_share is not None:
            shares, basis = asked.by_stage(asked.renewable_share, 0.0), asked.renewable_basis
            limits.append(renewable_share(units, shares, basis, asked.renewable_penalty))
        if asked.limits_emissions:
            caps = asked.by_stage(asked.emission_cap_t, np.inf)
            limits.append(emission_limit(caps, asked.emission_budget_t, asked.emission_penalty))
        limits += [side.annual_limit(case, *x) for side, *x in self._sides(YEAR, plan, stage)]
        years = [stage.year for stage in self.stages]
        limits += yearly_energies(case["loads"], years, self.requirements.lost_load_cost)
        return limits + capacity_factors(units, len(self.stages), self.requirements.level_penalty)

    def hourly_limits(self, case: Case, plan: Any = None, stage: int = 0) -> list[HourlyLimit]:
        return [side.hourly_limit(case, *x) for side, *x in self._sides(HOUR, plan, stage)]

    def _sides(self, span: str, plan: pd.DataFrame | None, stage: int) -> list[tuple]:
        """Each with whether places are buses, and the sum of its stage terms if there is a plan."""
        return [
            (
                side,
                self.requirements.by_bus,
                0.0 if plan is None else side.constraint.stage_terms.value(plan, stage),
            )
            for side in sides_of(self.constraints, span)
        ]

    def system(self) -> System:
        case, rules = self.case, self.requirements
        return system_of(
            case,
            self.periods,
            rules,
            self.limits(case),
            self.formulation,
            self.assets,
            hourly_limits=self.hourly_limits(case),
            constraints=self.constraints,
        )

    def standing_system(
        self, standing: Case, plan: pd.DataFrame, stage: int, formulation: str
    ) -> System:
        """Of what stands in a stage of a plan."""
        limits = self.limits(standing, plan, stage)
        hourly = self.hourly_limits(standing, plan, stage)
        return system_of(
            standing, self.periods, self.requirements, limits, formulation, hourly_limits=hourly
        )


def problem_of(
    case: Case,
    periods: Result,
    settings: ExpansionSettings,
    hydrology: Result | None = None,
    fuels: Result | None = None,
) -> Problem:
    """The hydrology classes and fuel paths are made here unless they are given."""
    case, uncertain = in_name_order(prepared(case, settings)), settings.uncertainty
    if not (uncertain and uncertain.hydrology):
        require_profiles(case)
    stages, margin = stages_of(settings, case), settings.capacity_margin
    rules = with_levels_kept(settings.requirements, case)
    if rules.linked and periods["order"].empty:
        raise GridwrightError(
            "link_periods: the listed periods have no place in the order of the series, as they do "
            "not make up all of it. Pick them with periods: {count, hours}, or remove link_periods."
        )
    scenarios = scenarios_of(case, uncertain, one_branch(stages)[-1], hydrology, fuels)
    names = [scenario.name for scenario in scenarios.each]
    if uncertain and (wanted := uncertain.series_scenario) not in (None, *names):
        raise GridwrightError(
            f"uncertainty.series_scenario: there is no scenario '{wanted}'. "
            f"{suggest(str(wanted), names)}"
        )
    highest = [
        max(in_stage(x.given.demand_factor, y.number, 1.0) for x in scenarios.each) * y.peak_mw
        for y in stages
    ]
    firm_mw = [] if margin is None else [(1 + margin) * mw for mw in highest]
    if settings.adequacy and settings.adequacy.max_lolh is not None:
        firm_mw = firm_mw or [0.0] * len(stages)
    risk = Risk(uncertain.risk_weights[0], uncertain.confidence) if uncertain else Risk()
    daily = case["storage"].index[case["storage"]["hours"] < settings.link_from_hours]
    rules = replace(rules, daily=frozenset(daily), most_flow_mw=MOST_PEAKS * max(1.0, *highest))
    if rules.by_bus:  # by the whole case, so that it is the same for every plan
        network = Network.of_lines(case["buses"].index, ac_lines(case))
        rules = replace(rules, splitting=frozenset(network.lines.index[network.is_bridge]))
    growth = pd.DataFrame({stage.year: stage.demand_factor for stage in stages}).T
    credits = default_credits(case, growth, scenarios.hydrology)
    case, goal = with_credits(case, credits), Goal(firm_mw, (), settings.capacity_penalty, risk)
    constraints = constraints_of(case, stages, rules, settings.wacc)
    years = cache(lambda: years_of(case, periods, scenarios))
    constraints = with_no_fuel_wasted(case, constraints, years)
    return Problem(case, settings, periods, stages, scenarios, rules, credits, goal, constraints)
