"""The hours, prices and policy under which a stage is operated."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.outlook import fuel_prices_by_year
from gridwright.expansion.futures import SURE, Future, Futures
from gridwright.expansion.settings import in_stage
from gridwright.expansion.stages import Stage
from gridwright.results.result import Result
from gridwright.scenarios.hydrology import class_profiles


@dataclass(frozen=True)
class Situation:
    """One stage in one future. The two series have a row for each modelled hour."""

    stage: Stage
    future: str
    probability: float
    demand_factor: pd.Series  # by zone
    demand_today: pd.DataFrame  # MW by zone
    shares: pd.DataFrame  # of capacity, by generator with a profile; a dam's is its inflow
    usual_price: dict[tuple[str, str], float]  # by fuel and zone
    group: str = SURE  # shared by futures that differ only in `drawn`
    drawn: dict[str, float] = field(default_factory=dict)  # by fuel: what multiplies its price

    @property
    def fuel_price(self) -> dict[tuple[str, str], float]:
        return {key: price * self.drawn.get(key[0], 1.0) for key, price in self.usual_price.items()}

    def demand(self, rows: pd.Index) -> pd.DataFrame:
        grown = self.demand_today.to_numpy()[rows] * self.demand_factor.to_numpy()
        return pd.DataFrame(grown, rows, self.demand_today.columns)


def situations_of(
    case: Case, periods: Result, stages: list[Stage], futures: Futures
) -> list[Situation]:
    """Every stage of the first future, then of the next."""
    # Each series is one array, so that any of its hours can be had with no copy of the rest.
    demand = pd.DataFrame(periods["demand"][case.zones].to_numpy(dtype=float), columns=case.zones)
    prices = [fuel_prices(case, stage) for stage in stages]
    factors = futures.factors() if futures.fuels else np.empty(0)
    fuels = list(futures.fuels["statistics"]["fuel"]) if futures.fuels else []
    groups: dict[str, list[Situation]] = {}
    for future in futures.each:
        if future.group not in groups:
            own, shares = future.own, _shares(case, periods, futures, future)
            groups[future.group] = [
                Situation(
                    stage,
                    future.group,
                    0.0,
                    stage.demand_factor * in_stage(own.demand_factor, stage.number, 1.0),
                    demand,
                    shares,
                    {
                        key: in_stage(own.fuel_prices.get(key[0]), stage.number, p)
                        for key, p in price.items()
                    },
                    future.group,
                )
                for stage, price in zip(stages, prices, strict=True)
            ]
    return [
        replace(
            usual,
            future=future.name,
            probability=future.probability,
            drawn=dict(zip(fuels, factors[future.draw - 1, y].tolist(), strict=True))
            if future.draw
            else {},
        )
        for future in futures.each
        for y, usual in enumerate(groups[future.group])
    ]


def by_group(situations: list[Situation]) -> tuple[list[Situation], list[list[int]]]:
    """One situation at the usual prices for each stage and group, and the numbers of its
    members."""
    members: dict[tuple[str, int], list[int]] = {}
    for s, x in enumerate(situations):
        members.setdefault((x.group, x.stage.number), []).append(s)
    usual = [
        replace(
            situations[own[0]],
            future=group,
            drawn={},
            probability=sum(situations[s].probability for s in own),
        )
        for (group, _), own in members.items()
    ]
    return usual, list(members.values())


def mean_of(situations: list[Situation]) -> list[Situation]:
    """For each stage, the one future with the mean of their demand, profiles and prices."""
    means, groups = [], by_group(situations)[0]
    for number in dict.fromkeys(x.stage.number for x in groups):
        own = [x for x in groups if x.stage.number == number]
        shares = sum(x.probability * x.shares.to_numpy() for x in own)
        means.append(
            replace(
                own[0],
                future="mean",
                group="mean",
                probability=1.0,
                demand_factor=sum(x.probability * x.demand_factor for x in own),
                shares=pd.DataFrame(shares, columns=own[0].shares.columns),
                usual_price={
                    key: sum(x.probability * x.usual_price[key] for x in own)
                    for key in own[0].usual_price
                },
            )
        )
    return means


def fuel_prices(case: Case, stage: Stage) -> dict[tuple[str, str], float]:
    units = pd.DataFrame({"fuel": case["generators"]["fuel"], "zone": case.zone_of("generators")})
    bought = units.dropna().drop_duplicates()
    prices = fuel_prices_by_year(case, bought, np.array([stage.year]))[0].tolist()
    return dict(zip(bought.itertuples(index=False, name=None), prices, strict=True))


def _shares(case: Case, periods: Result, futures: Futures, future: Future) -> pd.DataFrame:
    """Only water that flows into a reservoir may come faster than the plant can use it."""
    units, profiles = case["generators"].dropna(subset="profile"), periods["availability"]
    if futures.hydrology and future.water:
        profiles = class_profiles(case, periods, futures.hydrology, future.water)
    factor = [
        future.own.availability_factor.get(technology, 1.0) for technology in units["technology"]
    ]
    shares = profiles[units["profile"]].to_numpy(dtype=float) * factor
    return pd.DataFrame(
        np.minimum(shares, np.where(units["reservoir"], np.inf, 1.0)), columns=units.index
    )
