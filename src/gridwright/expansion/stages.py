"""What each stage stands for."""

from dataclasses import dataclass

import pandas as pd

from gridwright.case.outlook import _growth_rates as growth_rates
from gridwright.expansion.settings import ExpansionSettings


@dataclass(frozen=True)
class Stage:
    number: int  # from 1
    first_year: int  # from 0
    years: int
    present_worth: float  # of 1 paid in each of its years, (1b)
    demand_factor: pd.Series  # by zone
    renewable_share: float


def stages_of(settings: ExpansionSettings, zones: list[str]) -> list[Stage]:
    growth, stages, first = growth_rates(settings.demand_growth, zones), [], 0
    for number, years in enumerate(settings.stages, 1):
        worth = sum((1 + settings.discount_rate) ** -year for year in range(first, first + years))
        stages.append(
            Stage(number, first, years, worth, (1 + growth) ** first, settings.share_in(number))
        )
        first += years
    return stages
