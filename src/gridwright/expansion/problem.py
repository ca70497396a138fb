"""A study's case, checked and set in its years: what every step of expansion starts from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridwright.case.case import Case
from gridwright.case.lives import from_year_zero
from gridwright.case.order import in_name_order
from gridwright.case.outlook import require_sound_outlook
from gridwright.case.series import require_profiles
from gridwright.case.units import is_committed
from gridwright.common.errors import CaseError, GridwrightError
from gridwright.expansion.assets import Asset, Old, assets_of
from gridwright.expansion.futures import Futures, futures_of
from gridwright.expansion.model.master import Goal
from gridwright.expansion.model.risk import Risk
from gridwright.expansion.network.lines import merged_assets, with_network
from gridwright.expansion.requirements import Requirements
from gridwright.expansion.settings import ExpansionSettings, Formulation, in_stage
from gridwright.expansion.situations import Situation, situations_of
from gridwright.expansion.stages import Stage, stages_of
from gridwright.expansion.system import System, peak_of, system_of
from gridwright.results.result import Result

AMPLE_MW = 1e7  # stands in for no limit on a line that does not stand throughout


@dataclass(frozen=True)
class Problem:
    case: Case  # with its years counted from 0
    periods: Result
    stages: list[Stage]
    requirements: Requirements
    goal: Goal
    wacc: float
    method: str
    futures: Futures
    validated: int  # how many of them get whole commitments

    def situations(self, periods: Result | None = None) -> list[Situation]:
        """In other `periods` than those planned on, if they are given."""
        return (
            self._situations
            if periods is None
            else situations_of(self.case, periods, self.stages, self.futures)
        )

    def situation(self, stage: int, future: str) -> Situation:
        return next(x for x in self._situations if (x.stage.number, x.future) == (stage, future))

    def as_firm_as(self, plan: Result) -> "Problem":
        """With the firm capacity that a standard of adequacy asked of that plan."""
        needed = plan["operating_cost"]["firm_needed_mw"].tolist()
        return replace(self, goal=replace(self.goal, firm_mw=needed)) if self.goal.firm_mw else self

    def likeliest(self) -> "Problem":
        """With its likeliest future as the only one."""
        sure = self.futures.each[0]._replace(probability=1.0)
        goal = replace(self.goal, risk=Risk())
        return replace(self, futures=replace(self.futures, each=[sure]), goal=goal)

    @cached_property
    def _situations(self) -> list[Situation]:
        return self.situations(self.periods)

    @cached_property
    def assets(self) -> list[Asset]:
        return assets_of(self.case, self.stages, self.wacc, peak_of(self.periods))

    @property
    def has_decisions(self) -> bool:
        return not all(isinstance(asset, Old) and asset.is_constant for asset in self.assets)

    def system(self, formulation: Formulation) -> System:
        assets = (
            self.assets
            if formulation == "binary"
            else merged_assets(self.case, self.assets, self.requirements)
        )
        return system_of(self.case, self.periods, self.requirements, formulation, assets)


def problem_of(
    case: Case,
    periods: Result,
    settings: ExpansionSettings,
    hydrology: Result | None = None,
    fuels: Result | None = None,
) -> Problem:
    """The hydrology classes and fuel paths are made here unless they are given."""
    case, uncertain = in_name_order(prepared(case, settings.start_year)), settings.uncertainty
    if not (uncertain and uncertain.hydrology):
        require_profiles(case)
    stages, margin = stages_of(settings, case), settings.capacity_margin
    if settings.requirements.linked and periods["order"].empty:
        raise GridwrightError(
            "link_periods: the listed periods have no place in the order of the series, as they do "
            "not make up all of it. Pick them with periods: {count, hours}, or remove link_periods."
        )
    futures = futures_of(case, uncertain, [stage.year for stage in stages], hydrology, fuels)
    highest = [
        max(in_stage(f.own.demand_factor, y.number, 1.0) for f in futures.each) * y.peak_mw
        for y in stages
    ]
    firm_mw = [] if margin is None else [(1 + margin) * mw for mw in highest]
    if settings.adequacy and settings.adequacy.max_lolh is not None:
        firm_mw = firm_mw or [0.0] * len(stages)
    risk = Risk(uncertain.risk_weights[0], uncertain.confidence) if uncertain else Risk()
    goal = Goal(firm_mw, settings.emission_budget_t, risk=risk)
    validated = uncertain.validated if uncertain else 1
    daily = frozenset(case["storage"].query("hours < @settings.link_from_hours").index)
    return Problem(
        case,
        periods,
        stages,
        with_network(settings.requirements._replace(daily=daily), case, max(highest)),
        goal,
        settings.wacc,
        settings.method,
        futures,
        validated,
    )


def prepared(case: Case, start_year: int | None) -> Case:
    case = from_year_zero(case, start_year)
    require_sound_outlook(case)
    _check(case)
    lines = case["lines"]
    dated = (
        lines[["first_year", "last_year", "lifetime_years", "fixed_cost_per_kw"]]
        .notna()
        .any(axis=1)
    )
    rating = lines["capacity_mw"].mask(dated & np.isinf(lines["capacity_mw"]), AMPLE_MW)
    return replace(case, tables=case.tables | {"lines": lines.assign(capacity_mw=rating)})


def _check(case: Case) -> None:
    units, curves, lines = case["generators"], case["cost_curves"], case["lines"]
    committed, count = is_committed(units), units["capacity_mw"] / units["unit_size_mw"]
    checks = [
        (
            "cost_curves",
            curves["generator"].isin(units.index[~committed]),
            "generator",
            (
                "expansion has no commitment for a variable or expandable generator, so no curve "
                "either"
            ),
            "Give it one marginal_cost instead, or a unit_size_mw if it is expandable.",
        ),
        (
            "generators",
            units["reservoir"] & units["profile"].isna(),
            "profile",
            "is a reservoir with no inflow",
            "Name its inflow's profile.",
        ),
        (
            "generators",
            committed & (units["min_output_mw"] > units["unit_size_mw"]),
            "min_output_mw",
            "has a minimum above the size of a unit",
            "Give the minimum of one unit.",
        ),
        (
            "generators",
            committed & (units["status"] == "expandable") & ((count - count.round()).abs() > 1e-6),
            "capacity_mw",
            "is not a whole number of units",
            "Give a multiple of unit_size_mw, or list today's plant in a row of its own.",
        ),
        (
            "lines",
            np.isinf(lines["capacity_mw"]) & (lines["fixed_cost_per_kw"] > 0),
            "capacity_mw",
            "has a fixed cost per kW, but no rating",
            "Give one.",
        ),
    ]
    if faults := [fault for check in checks for fault in case.faults(*check)]:
        raise CaseError(faults)
