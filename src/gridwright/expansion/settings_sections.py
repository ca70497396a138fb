"""The sections of an expansion study's settings: `validation`, `uncertainty` and the rest."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from gridwright.common.settings import (
    Count,
    Draws,
    Few,
    NonNegative,
    Positive,
    Replicates,
    Settings,
    Share,
)
from gridwright.reliability.settings import Sampling
from gridwright.scenarios.settings import FuelStatistics, Hydrology

Formulation = Literal["convex", "binary", "dispatch"]
Gap = Annotated[float, Field(ge=0, lt=1)]
Nodes = Annotated[int, Field(ge=0, le=2_000_000_000)]
Factor = Annotated[float, Field(ge=0, le=100)]


class Validation(Settings):
    mip_gap: Gap = 0.005
    """The gap to which each stage's integer unit commitment is solved."""
    max_nodes: Nodes = 10_000
    """Of the branch and bound over all commitments, which follows the quicker searches if the gap
    is still open. 0 leaves it out."""
    batch_unit_hours: Count = 10_000
    """Periods share a MILP up to this many hours of a unit. Less takes less memory."""
    time_limit_s: Positive | None = None
    """A safety net for each stage. The default is the solver's."""


class StressTest(Settings):
    hours: Count = 168
    """The case's series is cut into windows this long, and they are operated in order."""
    look_ahead_h: Annotated[int, Field(ge=0, le=8760)] = 12
    """Each window sees this many hours of the next, and at most its own length."""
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
    max_nodes: Nodes = 100
    """For each window, as in `validation`."""
    time_limit_s: Positive = 600
    """A safety net for each window."""


class Adequacy(Sampling):
    max_years: Annotated[int, Field(ge=2, le=100_000_000)] = 10_000
    """Or until this many years, for each stage of each plan that is tried."""
    max_lolh: Positive | None = None
    """The standard for LOLH: raise firm capacity where each stage falls short, until it has at most
    this many hours of shortfall a year."""


class Alternatives(Settings):
    slack: Annotated[float, Field(gt=0, le=1)] = 0.02
    """How much more than the plan an alternative may cost, as a share of it."""
    technologies: Annotated[list[str], Field(min_length=1)] | None = None
    """The default is every one that can be built. That of lines is `line`."""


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
    """How many scenarios are validated: the likeliest, the dearest, then by weight."""
    series_scenario: str | None = None
    """The scenario of the run over the full year and of the stress test, by its name in the table
    `scenarios`. The default is the likeliest."""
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
        for name, scenario in self.scenarios.items():
            paths[f"uncertainty.scenarios.{name}.demand_factor"] = scenario.demand_factor
            paths |= {
                f"uncertainty.scenarios.{name}.fuel_prices.{fuel}": price
                for fuel, price in scenario.fuel_prices.items()
            }
        return paths
