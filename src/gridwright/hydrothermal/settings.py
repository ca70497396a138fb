"""The settings of a hydrothermal study."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from gridwright.case.requirements import LostLoadCost, Requirements, steps_of
from gridwright.common.settings import NonNegative, StudySettings
from gridwright.scenarios.water_settings import WaterPolicy


class HydrothermalSettings(WaterPolicy, StudySettings):
    start_year: Annotated[int, Field(ge=1000, le=9999)] | None = None
    """The calendar year whose fleet and fuel prices are operated, if tables give such years."""
    lost_load_cost: LostLoadCost = 5000
    """Per MWh of demand not served: one number, or steps of `{share, cost}` from the cheapest."""
    carbon_tax: NonNegative = 0
    """Per tonne."""
    derate: bool = False
    """Take each generator's `forced_outage_rate` off its available capacity."""

    @model_validator(mode="after")
    def _check_steps(self) -> Self:
        steps_of(self.lost_load_cost)
        return self

    def requirements(self, daily: frozenset[str]) -> Requirements:
        """The stores in `daily` end each period as they began it."""
        *cheaper, dearest = steps_of(self.lost_load_cost)
        return Requirements(
            lost_load_cost=dearest.cost,
            cheaper_steps=tuple(cheaper),
            reserve_margin=None,
            reserve_scope="system",
            reserve_penalty=0.4 * dearest.cost,
            level_penalty=1.1 * dearest.cost,
            linked=True,
            derate=self.derate,
            by_bus=False,
            overload_factor=None,
            daily=daily,
        )
