"""The settings of an expansion study."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from gridwright.case.requirements import (
    DemandShifting,
    FrequencyResponse,
    LostLoadCost,
    LostLoadStep,
    Requirements,
    steps_of,
)
from gridwright.case.settings import Paths
from gridwright.common.settings import (
    Growth,
    NonNegative,
    Positive,
    Rate,
    Share,
    Stages,
    StudySettings,
)
from gridwright.common.user_code import CodeFile
from gridwright.expansion.settings_sections import (
    Adequacy,
    Alternatives,
    Formulation,
    Nodes,
    StressTest,
    Uncertainty,
    Validation,
)
from gridwright.scenarios.settings import PlanPeriods, Stretches
from gridwright.scenarios.water_settings import WaterPolicy
from gridwright.solve.settings import SolverSettings


def in_stage(setting: Any, stage: int, blank: float) -> float:
    """Of a setting that is one number, or one for each stage."""
    value = setting[stage - 1] if isinstance(setting, list) else setting
    return blank if value is None else value


class ExpansionSettings(StudySettings):
    formulations: Annotated[list[Formulation], Field(min_length=1)] = ["convex"]  # noqa: RUF012
    """`convex` (relaxed commitment), `binary` (integer unit commitment) and `dispatch` (none)."""
    stages: Stages = [1]  # noqa: RUF012
    """The years that each stage stands for."""
    start_year: Annotated[int, Field(ge=1000, le=9999)] | None = None
    """The calendar year in which the first stage starts. Tables may then give calendar years."""
    stage_demand: Literal["first", "middle", "last"] = "first"
    """The year whose demand, fuel prices and fleet stand for a stage."""
    discount_rate: Rate = 0.05
    """A year. The first year is not discounted."""
    wacc: Rate = 0.10
    """The rate at which a capital cost is spread over its lifetime."""
    demand_growth: Growth | dict[str, Growth] = 0
    """A year: one number, or one for each zone."""
    renewable_share: Share | list[Share] | None = None
    """Least share of generation from `renewable` generators: one number, or one for each stage."""
    renewable_basis: Literal["generation", "demand"] = "generation"
    """With `demand`, other plant may supply at most (1 − share) × demand, so losses cannot help."""
    carbon_tax: NonNegative | list[NonNegative] = 0
    """Per tonne: one number, or one for each stage."""
    emission_cap_t: float | list[float | None] | None = None
    """A year's most: one number, or one for each stage, with `null` for none."""
    emission_budget_t: float | None = None
    """The most over all years."""
    capacity_margin: Annotated[float, Field(ge=-1, le=10)] | None = None
    """Firm capacity to have above the highest hour of the series, as a share of it."""
    derate: bool = False
    """Take each generator's `forced_outage_rate` off its available capacity."""
    reserve_margin: Share | None = None
    """Capacity to keep online above demand, as a share of it."""
    reserve_scope: Literal["system", "zone"] = "system"
    """With `zone`, each zone holds its own reserve or imports it over spare line capacity."""
    frequency_response: FrequencyResponse | None = None
    """Keeps the frequency above a minimum after the largest loss, as in portfolio."""
    demand_shifting: DemandShifting | None = None
    """Lets some of each place's demand move within the day, as in portfolio."""
    network: Literal["transport", "dc"] = "transport"
    """`transport` is a transport model of the zones; `dc` has every bus and a DC power flow."""
    security: Literal["none", "n-1"] = "none"
    """With `n-1`, each dispatch also withstands the loss of any one AC circuit."""
    overload_factor: Annotated[float, Field(ge=1, le=100)] = 1.0
    """Times a line's rating, after an outage."""
    periods: PlanPeriods | None = None
    """`{count, hours}` to cluster, `{count: all, hours}` for every hour, or a list of `{start,
    hours, weight}`. The default is the series as one cycle."""
    link_periods: bool | None = None
    """Stored energy and water pass between periods. The default is to do so with `count: all`."""
    link_from_hours: NonNegative = 0
    """Storage with fewer `hours` is not linked, here or over the full year: it ends each
    period as it began. That is much quicker where there are many batteries."""
    whole_series: bool = True
    """With representative periods, also operate each plan over every hour of the series."""
    series_by_plant: bool = False
    """Keep the full year's dispatch for each plant, in place of each technology and zone."""
    lost_load_cost: LostLoadCost = 5000
    """Per MWh of demand not served: one number, or steps of `{share, cost}` from the cheapest. The
    defaults below follow the dearest."""
    reserve_shortfall_cost: Positive | None = None
    """Per MW and hour of missing reserve. The default is 40% of `lost_load_cost`."""
    renewable_shortfall_cost: Positive | None = None
    """Per MWh below the renewable share. The default is 20% of `lost_load_cost`."""
    excess_emission_cost: Positive | None = None
    """Per tonne above a cap or the budget. The default is 20% of `lost_load_cost`."""
    capacity_shortfall_cost: Positive | None = None
    """Per MW and year below `capacity_margin`. The default is 2,000 h of `lost_load_cost`."""
    method: Literal["auto", "milp", "benders"] = "auto"
    """How `convex` and `dispatch` are solved: `milp` (the extensive form), `benders`, or `auto`
    (by size). `binary` is always one MILP."""
    whole_series_method: Literal["auto", "milp", "benders", "dantzig_wolfe"] = "auto"
    """How a plan is operated over the full year: `milp` (one LP), `benders`, `dantzig_wolfe` (by
    prices on water, where only large dams link periods), or `auto`."""
    binary_max_nodes: Nodes | None = None
    """A limit on the branch and bound of the `binary` formulation, which gives the same plan on any
    machine. With 0 it keeps the validated convex plan. A repair's default is 1,000."""
    binary_time_limit_s: Positive | None = None
    """A time limit for the `binary` formulation alone. The default is the solver's."""
    components: Paths = []  # noqa: RUF012
    """Python files, each with [a component of your own](extend.md). They are run as code."""
    validation: Validation = Validation()
    """Each plan in each stage, with integer unit commitment."""
    uncertainty: Uncertainty | None = None
    """One plan for many scenarios."""
    adequacy: Adequacy | None = None
    """Sample each stage's LOLH and LOLE, as the analysis `adequacy` does."""
    alternatives: Alternatives | None = None
    """The least and the most of each technology among plans that cost nearly as little."""
    hydrothermal: WaterPolicy | None = None
    """Operate each stage of the best plan [with no foresight of inflows](water.md)."""
    stress_test: StressTest | None = None
    """One plan over the rest of the case's series, with integer unit commitment."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        stages, stress = len(self.stages), self.stress_test
        lists = {
            key: getattr(self, key) for key in ("renewable_share", "carbon_tax", "emission_cap_t")
        }
        for key, given in (
            lists | (self.uncertainty.by_stage() if self.uncertainty else {})
        ).items():
            if isinstance(given, list) and len(given) != stages:
                raise ValueError(
                    f"{key} has {len(given)} values for {stages} stages. "
                    "Give one for each stage, or a single number."
                )
        steps_of(self.lost_load_cost)
        if self.refines and not self.whole_series:
            raise ValueError("periods.refine needs whole_series. Turn that on, or remove refine.")
        if self.security != "none" and self.network != "dc":
            raise ValueError("security needs a power flow. Set network: dc, or remove security.")
        if self.overload_factor != 1 and self.security == "none":
            raise ValueError(
                "overload_factor holds after outages. Set security: n-1, or remove it."
            )
        if len(set(self.formulations)) < len(self.formulations):
            raise ValueError("formulations names one twice. Remove the repeat.")
        if stress and (stress.stage or 1) > stages:
            raise ValueError(f"stress_test.stage must be from 1 to {stages}.")
        if stress and stress.formulation not in (None, *self.formulations):
            raise ValueError("stress_test.formulation must be one of formulations.")
        return self

    @property
    def stage_numbers(self) -> range:
        return range(1, len(self.stages) + 1)

    def by_stage(self, setting: Any, blank: float) -> list[float]:
        return [in_stage(setting, stage, blank) for stage in self.stage_numbers]

    @property
    def lost_load_steps(self) -> list[LostLoadStep]:
        return steps_of(self.lost_load_cost)

    @property
    def dearest_lost_load(self) -> float:
        return self.lost_load_steps[-1].cost

    @property
    def requirements(self) -> Requirements:
        lost = self.dearest_lost_load
        reserve = self.reserve_shortfall_cost or 0.4 * self.dearest_lost_load
        every_hour = isinstance(self.periods, Stretches) and self.periods.count == "all"
        return Requirements(
            lost_load_cost=lost,
            cheaper_steps=tuple(self.lost_load_steps[:-1]),
            demand_shifting=self.demand_shifting,
            frequency_response=self.frequency_response,
            reserve_margin=self.reserve_margin,
            reserve_scope=self.reserve_scope,
            reserve_penalty=reserve,
            # Above all that a MWh from nowhere could save, so that it is the last resort.
            level_penalty=1.1 * (lost + reserve * (self.reserve_margin is not None)),
            linked=every_hour if self.link_periods is None else self.link_periods,
            derate=self.derate,
            components=tuple(map(CodeFile.read, self.components)),
            by_bus=self.network == "dc",
            overload_factor=self.overload_factor if self.security == "n-1" else None,
        )

    @property
    def limits_emissions(self) -> bool:
        caps = self.by_stage(self.emission_cap_t, math.inf)
        return self.emission_budget_t is not None or min(caps) < math.inf

    @property
    def emission_penalty(self) -> float:
        return self.excess_emission_cost or 0.2 * self.dearest_lost_load

    @property
    def renewable_penalty(self) -> float:
        return self.renewable_shortfall_cost or 0.2 * self.dearest_lost_load

    @property
    def capacity_penalty(self) -> float:
        return self.capacity_shortfall_cost or 2000 * self.dearest_lost_load

    def without(self, failed_parts: Iterable[str]) -> Self:
        """As if the parts that failed had not been asked for."""
        return self.model_copy(update=dict.fromkeys({"adequacy", "alternatives"} & {*failed_parts}))

    def solver_for(self, formulation: str, solver: SolverSettings) -> SolverSettings:
        limit = self.binary_time_limit_s if formulation == "binary" else None
        return solver.model_copy(update={"time_limit_s": limit or solver.time_limit_s})

    @property
    def sampling(self) -> Adequacy | None:
        """`adequacy`, with the hydrology that is planned for unless it has its own."""
        if self.adequacy and self.uncertainty and not self.adequacy.hydrology:
            return self.adequacy.model_copy(update={"hydrology": self.uncertainty.hydrology})
        return self.adequacy

    @property
    def validations(self) -> list[tuple[int, int]]:
        """Each stage, for each rank among the scenarios that may be validated."""
        ranks = range(self.uncertainty.validated if self.uncertainty else 1)
        return [(stage, rank) for rank in ranks for stage in self.stage_numbers]

    @property
    def standing_years(self) -> list[int]:
        """From 0: the year that stands for each stage."""
        into = {"first": 0.0, "middle": 0.5, "last": 1.0}[self.stage_demand]
        return [
            sum(self.stages[:y]) + int(into * (years - 1)) for y, years in enumerate(self.stages)
        ]

    @property
    def picks_periods(self) -> bool:
        return self.periods is not None and (
            isinstance(self.periods, list) or self.periods.count != "all"
        )

    @property
    def series_stages(self) -> range:
        """The stages that are operated over the full year."""
        return self.stage_numbers if self.whole_series and self.picks_periods else range(0)

    @property
    def series_stretch_h(self) -> int:
        return self.periods.hours if isinstance(self.periods, Stretches) and self.refines else 24

    @property
    def series_gap(self) -> float:
        return min(2 * self.validation.mip_gap, 0.01)

    @property
    def refines(self) -> bool:
        return isinstance(self.periods, Stretches) and self.periods.refine

    @property
    def refined(self) -> Formulation:
        """The formulation whose plans the periods are refined for."""
        return "convex" if "convex" in self.solved_formulations else "dispatch"

    @property
    def repairs(self) -> bool:
        return "convex" in self.formulations and "binary" not in self.formulations

    @property
    def stressed(self) -> tuple[Formulation, int]:
        """The formulation and stage of the stress test."""
        test = self.stress_test or StressTest()
        return test.formulation or self.formulations[0], test.stage or len(self.stages)

    @property
    def stress_jobs(self) -> range:
        return range(1, self.stress_test.jobs + 1 if self.stress_test else 1)

    @property
    def solved_formulations(self) -> list[Formulation]:
        """Those asked for, in the order of solving. `binary` starts from the convex plan."""
        first: list[Formulation] = ["convex"] if "binary" in self.formulations else []
        return list(dict.fromkeys(first + self.formulations))
