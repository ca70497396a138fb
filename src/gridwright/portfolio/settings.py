"""The settings of a portfolio study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridwright.case.requirements import DemandShifting, FrequencyResponse
from gridwright.common.errors import suggest
from gridwright.common.settings import (
    Draws,
    Few,
    Horizon,
    NonNegative,
    Positive,
    Rate,
    Replicates,
    Settings,
    Share,
    StudySettings,
)
from gridwright.scenarios.settings import FuelStatistics, Hydrology, Periods


class Policy(Settings):
    carbon_tax: NonNegative = 0
    """Per tonne."""
    renewable_share: Share | None = None
    """Least output of `renewable` generators, less what storage loses, as a share of demand."""
    renewable_scope: Literal["scenario", "average"] = "scenario"
    """Meet the share in every scenario, or on average over the hydrology classes."""


class OperatingReserve(Settings):
    contingency_mw: NonNegative = 0
    """Held besides the reserve for forecast errors."""
    demand_response_mw: NonNegative = 0
    """Load that counts as reserve."""
    deviations: NonNegative = 3
    """How many standard deviations of forecast error to cover."""
    standing_share: Share = 1
    """The share of idle `fast_start` capacity that counts."""
    deployment_h: Positive | None = None
    """Spinning reserve is at most what units can ramp in this time."""


class SurpriseTax(Settings):
    carbon_tax: Positive
    """Per tonne, added after the portfolios are built."""
    policy: str | None = None
    """The policy that they were built for. The default is the first."""


class TargetTax(Settings):
    renewable_share: Share
    """For the least-cost portfolio to reach, on average, with no target imposed."""
    max_tax: Positive = 200
    """The highest tax to try, per tonne."""
    tolerance: Positive = 0.5
    """How closely to find the tax."""


class PortfolioSettings(StudySettings):
    confidence: Annotated[float, Field(ge=0, lt=1)] = 0.95
    """CVaR is the mean cost of the scenarios beyond this share of probability."""
    frontier_points: Few = 6
    """From least CVaR to least expected cost, evenly spaced in CVaR. 1 gives the latter alone."""
    fuel_draws: Draws = 100
    """Each is run in every hydrology class."""
    horizon_years: Horizon = 10
    """Until the target year; fuel prices spread out over this time."""
    seed: Annotated[int, Field(ge=0)] = 1
    """For the fuel draws."""
    replicates: Replicates = 8
    """Fresh sets of draws on which each point is priced again, for confidence intervals."""
    wacc: Rate = 0.10
    """The rate at which a capital cost is spread over its lifetime."""
    lost_load_cost: Positive = 5000
    """Per MWh of demand not served."""
    shortfall_cost: Positive | None = None
    """Per MWh of missing reserve, response or renewable energy. The default is ten times
    `lost_load_cost`."""
    periods: Periods | None = None
    """As in expansion. The default is the full year."""
    hydrology: Hydrology = Hydrology()
    """Where the hydrology classes come from."""
    fuel_statistics: FuelStatistics = FuelStatistics()
    """Where volatility, drift and correlations come from."""
    policies: Annotated[dict[str, Policy], Field(min_length=1)] = {"none": Policy()}  # noqa: RUF012
    """By name. Each gets its own frontier."""
    method: Literal["benders", "extensive"] = "benders"
    """`extensive` puts all scenarios in one LP, which suits only small cases."""
    demand_shifting: DemandShifting | None = None
    """Lets some demand move within the day."""
    frequency_response: FrequencyResponse | None = None
    """Keeps the frequency above a minimum after the largest loss."""
    operating_reserve: OperatingReserve | None = None
    """Holds reserve for a contingency and for forecast errors."""
    surprise_tax: SurpriseTax | None = None
    """What a tax costs when it was not planned for."""
    target_tax: TargetTax | None = None
    """Finds the smallest carbon tax that reaches a renewable share."""

    @model_validator(mode="after")
    def _check_policy(self) -> Self:
        if self.replicates == 1:
            raise ValueError("replicates must be 0, for none, or at least 2.")
        if self.surprise_tax and self.surprised not in self.policies:
            remedy = suggest(self.surprised, self.policies)
            raise ValueError(f"surprise_tax.policy is not a policy. {remedy}")
        return self

    @property
    def penalty(self) -> float:
        return self.shortfall_cost or 10 * self.lost_load_cost

    @property
    def surprised(self) -> str:
        """The policy whose portfolios meet the surprise tax."""
        return (self.surprise_tax and self.surprise_tax.policy) or next(iter(self.policies))

    @property
    def exercises(self) -> dict[str, str | None]:
        """The side studies that are on, each with the policy whose frontier it starts from."""
        first = next(iter(self.policies))
        every = {
            "response_bound": (self.frequency_response, first),
            "surprise_tax": (self.surprise_tax, self.surprised),
            "target_tax": (self.target_tax, None),
        }
        return {name: policy for name, (block, policy) in every.items() if block}
