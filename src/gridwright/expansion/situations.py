"""The hours, prices and policy under which a stage is operated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.outlook import fuel_prices_by_year
from gridwright.expansion.stages import Stage
from gridwright.results.result import Result

SURE = "base"  # the name of the one future of a study with no uncertainty


@dataclass(frozen=True)
class Situation:
    """One stage in one future. The two series have a row for each modelled hour."""

    stage: Stage
    future: str
    probability: float
    demand_factor: pd.Series  # by zone
    demand_today: pd.DataFrame  # MW by zone
    shares: pd.DataFrame  # of capacity, by generator with a profile; a dam's is its inflow
    fuel_price: dict[tuple[str, str], float]  # by fuel and zone

    def demand(self, rows: pd.Index) -> pd.DataFrame:
        grown = self.demand_today.to_numpy()[rows] * self.demand_factor.to_numpy()
        return pd.DataFrame(grown, rows, self.demand_today.columns)


def situations_of(case: Case, periods: Result, stages: list[Stage]) -> list[Situation]:
    profiles = case["generators"]["profile"].dropna()
    # Each is one array, so that any of its hours can be had with no copy of the rest.
    shares = pd.DataFrame(
        periods["availability"][profiles].to_numpy(dtype=float), columns=profiles.index
    )
    demand = pd.DataFrame(periods["demand"][case.zones].to_numpy(dtype=float), columns=case.zones)
    return [
        Situation(stage, SURE, 1.0, stage.demand_factor, demand, shares, fuel_prices(case, stage))
        for stage in stages
    ]


def fuel_prices(case: Case, stage: Stage) -> dict[tuple[str, str], float]:
    units = pd.DataFrame({"fuel": case["generators"]["fuel"], "zone": case.zone_of("generators")})
    bought = units.dropna().drop_duplicates()
    prices = fuel_prices_by_year(case, bought, np.array([stage.year]))[0].tolist()
    return dict(zip(bought.itertuples(index=False, name=None), prices, strict=True))
