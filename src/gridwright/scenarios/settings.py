"""Settings for representative periods, load blocks, hydrology classes and fuel prices."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from gridwright.common.settings import Count, NonNegative, Positive, Settings


class Clustered(Settings):
    count: Count
    """How many periods to pick from the series."""
    hours: Count = 24
    """The length of each."""
    keep_peak: bool = False
    """Add the period with the highest net load, weighted as the one period that it is."""


class Stretches(Settings):
    count: Count | Literal["all"]
    """How many periods to pick from the series; `all` for every hour, in order."""
    hours: Count = 24
    """The length of each. With `all`, what is left over joins the last."""
    keep_peak: bool = False
    """Add the period with the highest net load, weighted as the one period that it is."""
    refine: bool = False
    """Add the periods that prove the plan wrong over the full year, and plan again."""
    tolerance: Annotated[float, Field(ge=0, lt=1)] = 0.01
    """Refining ends once `estimate_error` is below this, and no period that falls short is left
    out."""
    refinements: Annotated[int, Field(ge=1, le=100)] = 6
    """Or after planning again this many times."""

    @model_validator(mode="after")
    def _nothing_to_add(self) -> Self:
        if self.count == "all" and (self.refine or self.keep_peak):
            raise ValueError(
                "count is all, so refine and keep_peak have nothing to add. Remove them."
            )
        return self


class Period(Settings):
    start: Annotated[int | str, BeforeValidator(lambda v: str(v) if isinstance(v, date) else v)]
    """A value of the `time` column. With timestamps, a number counts hours from 0."""
    hours: Count
    """Its length."""
    weight: Positive = 1
    """How often it occurs against the others. Weights are scaled so that the year has 8,760 h."""


Periods = Annotated[
    Annotated[Clustered, Tag("[clustered]")]
    | Annotated[list[Period], Field(min_length=1), Tag("[listed]")],
    Discriminator(lambda given: "[listed]" if isinstance(given, list) else "[clustered]"),
]

PlanPeriods = Annotated[
    Annotated[Stretches, Tag("[clustered]")]
    | Annotated[list[Period], Field(min_length=1), Tag("[listed]")],
    Discriminator(lambda given: "[listed]" if isinstance(given, list) else "[clustered]"),
]
HourOfDay = Annotated[int, Field(ge=0, le=24)]


class Block(Settings):
    hours: Positive | None = None
    """Hours a year. With `hours_of_day` the default is their share of 8,760 h."""
    demand_factor: NonNegative | None = None
    """Demand as a share of each bus's peak."""
    hours_of_day: tuple[HourOfDay, HourOfDay] | None = None
    """`[from, to]`: average the hourly series over these hours instead. It may pass midnight."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.hours_of_day is None and (self.hours is None or self.demand_factor is None):
            raise ValueError("give hours and demand_factor, or give hours_of_day.")
        if self.hours_of_day is not None and self.demand_factor is not None:
            raise ValueError("give demand_factor or hours_of_day, not both.")
        return self


class CutBlocks(Settings):
    count: Count
    """How many blocks to cut from the hourly demand and profiles."""


def _kind_of_blocks(given: Any) -> str:
    if isinstance(given, Mapping):
        return "[cut]" if any(isinstance(value, int) for value in given.values()) else "[named]"
    return "[cut]"


Blocks = Annotated[
    Annotated[CutBlocks, Tag("[cut]")]
    | Annotated[dict[str, Block], Field(min_length=1), Tag("[named]")],
    Discriminator(_kind_of_blocks),
]


class Hydrology(Settings):
    source: Literal["auto", "statistics", "history"] = "auto"
    """`hydrology_classes`, or `inflow_history`. `auto` takes the history if the case has one."""
    classes: Count = 10
    """How many classes to group a history's years into."""


class FuelStatistics(Settings):
    source: Literal["auto", "statistics", "history"] = "auto"
    """The `fuels` table's own figures, or estimates from `fuel_history`. `auto` takes the history
    if the case has one."""
    years: tuple[int, int] | None = None
    """`[first, last]` of the history to use. The default is all."""
