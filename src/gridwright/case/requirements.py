"""What hourly operation must meet, as both the model and its audit take it from the settings."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from gridwright.common.settings import Few, NonNegative, Positive, Settings, Share
from gridwright.common.user_code import CodeFile


class DemandShifting(Settings):
    max_decrease: Share = 0.05
    """Of each hour's demand. What is moved is made up within the same 24 hours."""
    max_increase: Share = 0.05
    """Of each hour's demand."""
    decrease_cost: NonNegative = 1
    """Per MWh."""
    increase_cost: NonNegative = 2
    """Per MWh."""


class FrequencyResponse(Settings):
    contingency_mw: Positive
    """The largest sudden loss of generation."""
    provider: str | None = None
    """The one technology that gives primary response. Needed if several have a governor ramp."""
    demand_response_mw: NonNegative = 0
    """Load that drops at once."""
    lost_inertia_s: NonNegative = 5
    """The inertia constant of the unit that is lost."""
    nominal_hz: Positive = 50
    """Before the loss."""
    minimum_hz: Positive = 49.2
    """The lowest frequency allowed."""
    dead_band_hz: NonNegative = 0.025
    """Governors do not act within this."""
    chords: Few = 16
    """Straight pieces for the nadir limit. They err on the safe side."""

    @model_validator(mode="after")
    def _check_room(self) -> Self:
        if self.nominal_hz - self.minimum_hz <= self.dead_band_hz:
            raise ValueError("minimum_hz must lie further below nominal_hz than dead_band_hz.")
        if self.demand_response_mw >= self.contingency_mw:
            raise ValueError("demand_response_mw covers the whole contingency. Remove this block.")
        return self


class LostLoadStep(Settings):
    share: Annotated[float, Field(gt=0, le=1)]
    """How much of an hour's demand can be shed at this cost. The last step has all that is left."""
    cost: Positive
    """Per MWh."""


def _in_order(steps: list[LostLoadStep]) -> list[LostLoadStep]:
    if any(step.cost > after.cost for step, after in pairwise(steps)):
        raise ValueError("lost_load_cost has a step that costs less than the last. Sort them.")
    if sum(step.share for step in steps[:-1]) >= 1:
        raise ValueError(
            "the steps of lost_load_cost leave no demand for the last. Give each its own share, "
            "not the sum so far."
        )
    return steps


LostLoadCost = Positive | Annotated[list[LostLoadStep], Field(min_length=1, max_length=20)]


def steps_of(given: float | list[LostLoadStep]) -> list[LostLoadStep]:
    """Checked, and from the cheapest."""
    return _in_order(given) if isinstance(given, list) else [LostLoadStep(share=1, cost=given)]


@dataclass(frozen=True, kw_only=True)
class Requirements:
    lost_load_cost: float  # of the dearest step
    cheaper_steps: tuple[LostLoadStep, ...] = ()
    demand_shifting: DemandShifting | None = None
    frequency_response: FrequencyResponse | None = None
    reserve_margin: float | None
    reserve_scope: str
    reserve_penalty: float
    level_penalty: float  # for each MWh by which a period misses the level that it is to end with
    linked: bool  # stored energy and water pass between periods
    derate: bool
    components: tuple[CodeFile, ...] = ()  # the planner's own
    by_bus: bool  # with a DC power flow
    overload_factor: float | None  # after a contingency; None: there are none
    daily: frozenset[str] = frozenset()  # the stores that are too small to be linked
    splitting: frozenset[str] = frozenset()  # the lines whose outage is no contingency
    most_flow_mw: float = math.inf  # on a line with no limit
