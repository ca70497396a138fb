"""The settings of expansion's `uncertainty`."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from gridwright.common.settings import (
    Draws,
    Few,
    NonNegative,
    Positive,
    Replicates,
    Settings,
    Share,
)
from gridwright.scenarios.settings import FuelStatistics, Hydrology

Factor = Annotated[float, Field(ge=0, le=100)]


class OwnScenario(Settings):
    weight: Positive = 1
    """Its probability. The weights must add up to 1."""
    demand_factor: Factor | list[Factor] = 1
    """Multiplies demand: one number, or one for each stage."""
    availability_factor: dict[str, Factor] = {}  # noqa: RUF012
    """By technology: multiplies its profile or inflow."""
    fuel_prices: dict[str, NonNegative | list[NonNegative]] = {}  # noqa: RUF012
    """By fuel, in place of the case's: one price, or one for each stage."""


class Uncertainty(Settings):
    model_config = ConfigDict(serialize_by_alias=True)

    hydrology: Hydrology | None = None
    """Hydrology classes, as in portfolio."""
    fuel_draws: Draws | None = None
    """Correlated paths of fuel prices through the stages."""
    fuel_statistics: FuelStatistics = FuelStatistics()
    """Where volatility and correlations come from."""
    seed: Annotated[int, Field(ge=0)] = 1
    """For the fuel draws."""
    replicates: Replicates = 8
    """Fresh sets of draws on which the plan is priced again, for confidence intervals."""
    scenarios: Annotated[dict[str, OwnScenario], Field(max_length=1000)] = {}  # noqa: RUF012
    """The planner's own, by name. They are crossed with the classes and the draws."""
    confidence: Annotated[float, Field(ge=0, lt=1)] = 0.95
    """CVaR is the mean cost of the scenarios beyond this share of probability."""
    risk_weight: Share | Annotated[list[Share], Field(min_length=1, max_length=100)] = 0
    """The weight of CVaR against the mean. A list traces a frontier, whose first entry is the
    plan."""
    validated: Annotated[Few, Field(alias="validate")] = 3
    """How many scenarios get whole commitments: the likeliest, the dearest, then by weight."""
    perfect_information: bool = False
    """Work out its value with more than 12 scenarios too. That takes a plan for each."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        total = sum(scenario.weight for scenario in self.scenarios.values())
        if self.scenarios and abs(total - 1) > 0.011:
            raise ValueError(f"the weights of the scenarios add up to {total:g}. Make that 1.")
        if self.replicates == 1:
            raise ValueError("replicates must be 0, for none, or at least 2.")
        if not (self.hydrology or self.fuel_draws or self.scenarios):
            raise ValueError("nothing is uncertain. Give hydrology, fuel_draws or scenarios.")
        return self

    @property
    def risk_weights(self) -> list[float]:
        return self.risk_weight if isinstance(self.risk_weight, list) else [self.risk_weight]

    def by_stage(self) -> dict[str, object]:
        """The settings that may have a value for each stage, by their paths."""
        paths: dict[str, object] = {}
        for name, own in self.scenarios.items():
            paths[f"uncertainty.scenarios.{name}.demand_factor"] = own.demand_factor
            paths |= {
                f"uncertainty.scenarios.{name}.fuel_prices.{fuel}": price
                for fuel, price in own.fuel_prices.items()
            }
        return paths
