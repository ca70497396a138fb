"""What differs from one period, stage or future to the next: the data of the operating model."""

import numpy as np
import pandas as pd

from gridwright.expansion.situations import Situation
from gridwright.expansion.sizes import FIXED
from gridwright.expansion.system import Pool, System


class Inputs:
    """The layout of the data, and its values in any hours of any situation."""

    def __init__(self, system: System) -> None:
        self.places = places = system.places
        self._loads, self._surpluses = (
            pd.Index(places.names).get_indexer(own)
            for own in (places.with_load, places.with_surplus)
        )
        burnt = [unit.fuel for unit in system.units] + [pool.plant.fuel for pool in system.pools]
        self.fuels = list(dict.fromkeys(filter(None, burnt)))
        # A pool's profile is a series for its fixed capacity, and one for a step of each decision.
        weights = {
            (p, decision): mw
            for p, pool in enumerate(system.pools)
            if pool.variable or pool.dam
            for decision, mw in _weights(system, pool).items()
        }
        self.series = list(weights)
        self._weights = pd.DataFrame(dict(enumerate(weights.values()))).fillna(0.0)

    def shapes(self, hours: int) -> dict[str, tuple[int, int]]:
        return {
            "load": (len(self._loads), hours),
            "surplus": (len(self._surpluses), hours),
            "profile": (len(self.series), hours),
            "other_allowed": (1, hours),  # of plant that is not renewable, by a share of demand
            "price": (1, len(self.fuels)),
            "policy": (1, 2),  # the carbon tax and the renewable share
        }

    def values(self, situation: Situation, rows: pd.Index) -> np.ndarray:
        demand, stage = self.places.demand(situation, rows).to_numpy(), situation.stage
        parts = [
            demand.T[self._loads].clip(min=0),
            (-demand.T[self._surpluses]).clip(min=0),
            self._profiles(situation, rows).T,
            (1 - stage.renewable_share) * demand.clip(min=0).sum(axis=1),
            [situation.fuel_price[fuel] for fuel in self.fuels],
            [stage.carbon_tax, stage.renewable_share],
        ]
        return np.concatenate([np.ravel(part) for part in parts])

    def net_load(self, situation: Situation, rows: pd.Index) -> np.ndarray:
        """By hour, before anything that the plan decides."""
        fixed = [decision == FIXED for _, decision in self.series]
        supply = self._profiles(situation, rows)[:, fixed].sum(axis=1)
        return situation.demand(rows).to_numpy().sum(axis=1) - supply

    def _profiles(self, situation: Situation, rows: pd.Index) -> np.ndarray:
        columns = situation.shares.columns.get_indexer(self._weights.index)
        return situation.shares.to_numpy()[rows][:, columns] @ self._weights.to_numpy()


def _weights(system: System, pool: Pool) -> dict[int, dict[str, float]]:
    """MW by decision and generator. An outage takes nothing from a dam's inflow."""
    weights: dict[int, dict[str, float]] = {}
    for name, able in pool.able.items():
        for decision, mw in system.sizes.terms("generator", [name]).items():
            if mw:
                weights.setdefault(decision, {})[name] = mw * (1 if pool.dam else able)
    return weights
