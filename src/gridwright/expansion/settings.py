"""The settings of an expansion study."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from gridwright.common.settings import (
    Count,
    Few,
    Growth,
    Positive,
    Rate,
    Settings,
    Share,
    Stages,
    StudySettings,
)
from gridwright.scenarios.settings import Periods

Formulation = Literal["convex", "binary", "dispatch"]
Gap = Annotated[float, Field(ge=0, lt=1)]


class Requirements(NamedTuple):
    """What operation must meet, and the price of falling short."""

    lost_load_cost: float
    reserve_margin: float | None
    reserve_scope: str
    reserve_penalty: float
    has_share: bool
    renewable_penalty: float

    def reserve_areas(self, zones: list[str]) -> dict[str, list[str]]:
        if self.reserve_margin is None:
            return {}
        return (
            {zone: [zone] for zone in zones} if self.reserve_scope == "zone" else {"system": zones}
        )


class Validation(Settings):
    mip_gap: Gap = 0.005
    """The gap to which each stage's binary operation is solved."""
    time_limit_s: Positive | None = None
    """For each stage. The default is the solver's."""


class StressTest(Settings):
    hours: Count = 168
    """The case's series is cut into windows this long, and each is operated on its own."""
    count: Count | None = None
    """Take only this many windows, evenly spread. The default is all."""
    formulation: Formulation | None = None
    """Whose plan to test. The default is the first of `formulations`."""
    stage: Count | None = None
    """The stage to test. The default is the last."""
    jobs: Few = 4
    """How many parallel jobs share the windows."""
    mip_gap: Gap = 0.02
    """The gap for each window."""
    time_limit_s: Positive = 60
    """For each window."""


class ExpansionSettings(StudySettings):
    formulations: Annotated[list[Formulation], Field(min_length=1)] = ["convex"]  # noqa: RUF012
    """`convex` (relaxed commitment), `binary` (whole commitment) and `dispatch` (none)."""
    stages: Stages = [1]  # noqa: RUF012
    """The years that each stage stands for."""
    discount_rate: Rate = 0.05
    """A year. The first year is not discounted."""
    wacc: Rate = 0.10
    """The rate at which a capital cost is spread over its lifetime."""
    demand_growth: Growth | dict[str, Growth] = 0
    """A year: one number, or one for each zone."""
    renewable_share: Share | list[Share] | None = None
    """Least share of generation from `renewable` generators: one number, or one for each stage."""
    reserve_margin: Share | None = None
    """Capacity to keep online above demand, as a share of it."""
    reserve_scope: Literal["system", "zone"] = "system"
    """With `zone`, each zone holds its own reserve or imports it over spare line capacity."""
    periods: Periods | None = None
    """`{count, hours}` to cluster, or a list of `{start, hours, weight}`. The default is the whole
    series."""
    lost_load_cost: Positive = 5000
    """Per MWh of demand not served."""
    reserve_shortfall_cost: Positive | None = None
    """Per MW and hour of missing reserve. The default is 40% of `lost_load_cost`."""
    renewable_shortfall_cost: Positive | None = None
    """Per MWh below the renewable share. The default is 20% of `lost_load_cost`."""
    method: Literal["auto", "milp", "benders"] = "auto"
    """How `convex` and `dispatch` are solved: as one MILP, by decomposition, or chosen by size."""
    binary_time_limit_s: Positive | None = None
    """A time limit for the `binary` formulation alone. The default is the solver's."""
    validation: Validation = Validation()
    """Binary operation of each plan in each stage."""
    stress_test: StressTest | None = None
    """Binary operation of one plan over the rest of the case's series."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        stages, stress = len(self.stages), self.stress_test
        if isinstance(self.renewable_share, list) and len(self.renewable_share) != stages:
            raise ValueError(
                f"renewable_share has {len(self.renewable_share)} values for {stages} stages. "
                "Give one for each stage, or a single number."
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

    @property
    def requirements(self) -> Requirements:
        return Requirements(
            self.lost_load_cost,
            self.reserve_margin,
            self.reserve_scope,
            self.reserve_shortfall_cost or 0.4 * self.lost_load_cost,
            self.renewable_share is not None,
            self.renewable_shortfall_cost or 0.2 * self.lost_load_cost,
        )

    def share_in(self, stage: int) -> float:
        shares = self.renewable_share
        return shares[stage - 1] if isinstance(shares, list) else shares or 0.0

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
