"""The settings of a pathway study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridwright.common.settings import (
    Growth,
    NonNegative,
    Positive,
    Rate,
    Settings,
    Share,
    StudySettings,
    Years,
)
from gridwright.scenarios.settings import Blocks


class CarbonPolicy(Settings):
    carbon_tax: NonNegative | list[NonNegative] = 0
    """Per tonne, from year 1: one number, or one for each of years 1 to `years`. A list that also
    covers year 0 is taken, and its first value is not used."""
    emission_cut: Share | None = None
    """Each year's cap is this much below the year before's, starting from year 0's emissions."""
    cap_scope: Literal["zone", "system"] = "zone"
    """A cap for each zone, or one for the whole system."""


class PathwaySettings(StudySettings):
    years: Years = 20
    """Years 0 to this are operated."""
    start_year: Annotated[int, Field(ge=1000, le=9999)] | None = None
    """The calendar year of year 0. Tables, findings and figures then show calendar years."""
    discount_rate: Rate = 0.07
    """A year. Year 0 is not discounted."""
    wacc: Rate | None = None
    """Turns `annual_cost_per_kw` into a capital cost. The default is `discount_rate`."""
    demand_growth: Growth | dict[str, Growth] = 0
    """A year: one number, or one for each zone."""
    reserve_margin: Share | None = None
    """Firm capacity to hold above peak demand, as a share of it, from year 1."""
    salvage: bool = False
    """Credit each addition with the share of its life that is left after the last year."""
    lost_load_cost: Positive = 5000
    """Per MWh of demand not served."""
    reserve_shortfall_cost: Positive | None = None
    """Per MW and year of missing firm capacity. The default is 2,000 h of `lost_load_cost`."""
    blocks: Blocks | None = None
    """By name, or `{count: N}` to cut them from the hourly series. The default is its distinct
    hours, cut to 24 blocks if there are more; with no series, the peak all year."""
    hourly_check: bool = True
    """Where the case has a series, run the last year's fleet through every hour of it."""
    policies: Annotated[dict[str, CarbonPolicy], Field(min_length=1)] = {"base": CarbonPolicy()}  # noqa: RUF012
    """By name. Each is compared with the first."""

    @model_validator(mode="after")
    def _check_taxes(self) -> Self:
        for name, policy in self.policies.items():
            tax = policy.carbon_tax
            if isinstance(tax, list) and len(tax) not in (self.years, self.years + 1):
                raise ValueError(
                    f"policies.{name}.carbon_tax has {len(tax)} values. Give one for each of years "
                    f"1 to {self.years}, or a single number."
                )
        return self

    @property
    def reserve_penalty(self) -> float:
        return self.reserve_shortfall_cost or 2000 * self.lost_load_cost

    def taxes(self, policy: str) -> list[float]:
        """By year from 0."""
        tax = self.policies[policy].carbon_tax
        return [0.0, *(tax[-self.years :] if isinstance(tax, list) else [tax] * self.years)]
