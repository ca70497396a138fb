"""The settings of a valuation study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridwright.common.settings import (
    Few,
    NonNegative,
    Positive,
    Rate,
    Settings,
    Share,
    StudySettings,
)
from gridwright.scenarios.settings import Blocks, CutBlocks


class Scenario(Settings):
    weight: Positive = 1
    """Its probability. The weights must add up to 1."""
    availability: dict[str, Share | list[Share]] = {}  # noqa: RUF012
    """By technology: the share of capacity available, as one number or one for each block. It
    takes the place of any profile."""
    fuel_prices: dict[str, float] = {}  # noqa: RUF012
    """By fuel, in place of the case's."""
    cost_factor: dict[str, NonNegative] = {}  # noqa: RUF012
    """By technology: multiplies the whole running cost."""


class Siting(Settings):
    project: str
    """The candidate generator to move around."""
    buses: Annotated[list[str], Field(min_length=1)] | None = None
    """Where to try it. The default is every bus."""
    jobs: Few = 1
    """How many parallel jobs share the buses, in each scenario."""


class ValuationSettings(StudySettings):
    blocks: Blocks | None = None
    """By name, or `{count: N}` to cut them from the hourly series. The default is its distinct
    hours, cut to 24 blocks if there are more; with no series, the peak all year."""
    start_year: Annotated[int, Field(ge=1000, le=9999)] | None = None
    """The calendar year that is valued. It picks the rows of `fuel_prices`, if those are dated."""
    scenarios: Annotated[dict[str, Scenario], Field(min_length=1)] = {"base": Scenario()}  # noqa: RUF012
    """By name."""
    security: Literal["n-1", "none"] = "n-1"
    """With `none`, only the intact network's ratings hold."""
    overload_factor: Annotated[float, Field(ge=1)] = 1.0
    """Times a line's rating, after an outage."""
    overload_intact: bool = False
    """Allow the overload with no outage too, as the paper does."""
    commitment: Literal["shared", "per_block", "relaxed"] = "shared"
    """One on/off choice for each unit in all blocks (the paper), one in each block, or fractional
    ones in each block."""
    lost_load_cost: Positive = 1000
    """Per MWh of demand not served."""
    wacc: Rate = 0.10
    """The rate at which a project's capital cost is spread over its lifetime."""
    lace_tolerance: Positive = 0.1
    """Per MWh. With integer unit commitment, the gap is cut until `lace_error` is below it."""
    project_jobs: Few = 1
    """How many parallel jobs share the projects, in each scenario."""
    siting: Siting | None = None
    """Value one project at many buses, and rank them."""

    @model_validator(mode="after")
    def _check_scenarios(self) -> Self:
        total = sum(scenario.weight for scenario in self.scenarios.values())
        if abs(total - 1) > 0.011:
            raise ValueError(f"the weights of the scenarios add up to {total:g}. Make that 1.")
        count = self.blocks.count if isinstance(self.blocks, CutBlocks) else len(self.blocks or ())
        if self.blocks and (fault := self.misfit(count)):
            raise ValueError(fault)
        return self

    def misfit(self, blocks: int) -> str | None:
        """What is wrong, if a scenario's list does not suit this many blocks."""
        for name, scenario in self.scenarios.items():
            for technology, shares in scenario.availability.items():
                if isinstance(shares, list) and len(shares) != blocks:
                    return (
                        f"scenarios.{name}.availability.{technology} has {len(shares)} values for "
                        f"{blocks} blocks. Give one for each block, or a single number."
                    )
        return None

    @property
    def weights(self) -> dict[str, float]:
        """With rounding, as in three times 0.33, taken out."""
        total = sum(scenario.weight for scenario in self.scenarios.values())
        return {name: scenario.weight / total for name, scenario in self.scenarios.items()}

    @property
    def intact_factor(self) -> float:
        return self.overload_factor if self.overload_intact else 1.0

    @property
    def project_batches(self) -> range:
        return range(1, self.project_jobs + 1)

    @property
    def siting_batches(self) -> range:
        return range(1, self.siting.jobs + 1 if self.siting else 1)
