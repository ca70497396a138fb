"""What each stage stands for."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.outlook import demand_factors
from gridwright.case.series import zone_demand
from gridwright.common.settings import HOURS_PER_YEAR
from gridwright.expansion.settings import ExpansionSettings, in_stage


@dataclass(frozen=True)
class Stage:
    """Years count from 0."""

    number: int  # from 1
    first_year: int
    years: int
    year: int  # whose demand, fuel prices and fleet stand for all of them
    discount: float  # of 1 paid in its first year
    present_worth: float  # of 1 paid in each of its years, (1b)
    demand_factor: pd.Series  # by zone
    peak_mw: float  # over the whole series
    carbon_tax: float
    renewable_share: float
    emission_cap_t: float  # infinity for none


def stages_of(settings: ExpansionSettings, case: Case) -> list[Stage]:
    """`case` counts its years from 0."""
    lengths, demand = np.array(settings.stages), zone_demand(case)
    firsts = lengths.cumsum() - lengths
    years = np.array(settings.standing_years)
    factors = demand_factors(case, settings.demand_growth, years, HOURS_PER_YEAR * demand.mean())
    discount = (1 + settings.discount_rate) ** -np.arange(lengths.sum(), dtype=float)
    return [
        Stage(
            number,
            first,
            length,
            year,
            float(discount[first]),
            float(discount[first : first + length].sum()),
            factors.loc[year],
            float((demand @ factors.loc[year]).max()),
            in_stage(settings.carbon_tax, number, 0.0),
            in_stage(settings.renewable_share, number, 0.0),
            in_stage(settings.emission_cap_t, number, np.inf),
        )
        for number, (first, length, year) in enumerate(np.c_[firsts, lengths, years].tolist(), 1)
    ]
