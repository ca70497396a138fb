"""An operating year: the demand, weather and prices under which a node's capacity is operated."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gridwright.scenarios.tree import Node, Stage


@dataclass(frozen=True)
class OperatingYear:
    """One node in one scenario. Each series has a row for each modelled hour, and is one array, so
    that some hours can be had with no copy of the rest."""

    node: Node
    scenario: str
    group: str  # shared by scenarios that differ only in `drawn`
    probability: float
    demand_factor: pd.Series  # by zone
    demand_today: pd.DataFrame  # MW by zone
    shares: pd.DataFrame  # of capacity, by generator with a profile; a dam's is its inflow
    profiles: pd.DataFrame  # the columns of the case's `availability`
    market_prices: pd.DataFrame
    calendar: pd.DataFrame  # each hour's `period`, and its `position` in the series
    usual_price: dict[tuple[str, str], float]  # by fuel and zone
    drawn: dict[str, float] = field(default_factory=dict)  # by fuel: what multiplies its price
    rows: Any = field(default_factory=lambda: slice(None))  # the hours that it is cut down to

    @property
    def stage(self) -> Stage:
        return self.node.stage

    @property
    def fuel_price(self) -> dict[tuple[str, str], float]:
        return {key: price * self.drawn.get(key[0], 1.0) for key, price in self.usual_price.items()}

    def during(self, hours: pd.DataFrame) -> "OperatingYear":
        return replace(self, rows=hours.index.to_numpy())

    def demand_mw(self) -> np.ndarray:
        """By hour and zone."""
        return self.demand_today.to_numpy()[self.rows] * self.demand_factor.to_numpy()

    def availability(self, generators: Any) -> np.ndarray:
        """By hour and generator."""
        return self.shares.to_numpy()[self.rows][:, self.shares.columns.get_indexer(generators)]

    def profile(self, name: str) -> np.ndarray:
        return self.profiles[name].to_numpy()[self.rows]

    def profiles_named(self, names: Any) -> np.ndarray:
        """By name and hour."""
        return self._columns(self.profiles, names)

    def prices_named(self, names: Any) -> np.ndarray:
        """By name and hour."""
        return self._columns(self.market_prices, names)

    def price_swings(self, fuels: pd.DataFrame) -> np.ndarray:
        """By fuel and hour: how far its `price_profile` lies above the year's price."""
        drawn = np.array([self.drawn.get(fuel, 1.0) for fuel in fuels.index])
        above = self.prices_named(fuels["price_profile"]) - fuels["price"].to_numpy()[:, None]
        return above * drawn[:, None]

    def _columns(self, series: pd.DataFrame, names: Any) -> np.ndarray:
        if not len(names):
            return np.empty((0, len(self.calendar.index[self.rows])))
        return np.array([series[name].to_numpy()[self.rows] for name in names])
