"""Committed units. The equations of unit commitment are in `operation/commitment`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridwright.operation.commitment.fleet import committed_units
from gridwright.operation.commitment.units import add_units
from gridwright.operation.component import Component, Given, Setup, Solved, by_hour
from gridwright.operation.ledger import ONLINE, Ledger
from gridwright.operation.sizes import Terms, added_up, in_steps
from gridwright.operation.time import TimeAxis


class Thermal(Component):
    name = "thermal"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.units = committed_units(setup)
        self.size = len(self.units)
        self._counts: list[Terms] = [
            added_up(
                {n: unit.count_in(mw) for n, mw in setup.sizes.terms("generator", [name]).items()}
                for name in unit.names
            )
            for unit in self.units
        ]

    @property
    def concave_in_fuel_prices(self) -> bool:
        """False if a cost curve mixes money and fuel, which puts a price in the matrix."""
        return not any(u.fuel and u.cost_lines[1:] and not u.curve_in_fuel for u in self.units)

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        standing = [in_steps(count, given.steps) for count in self._counts]
        add_units(
            block, time, ledger, self.units, standing, given.fuel_price, self.setup.formulation
        )
        for g, unit in enumerate(self.units):
            for t in time.steps if unit.names[0] in self.setup.counted_by else ():
                online_mw = unit.size_mw * block.online[g, t]
                ledger.account(ONLINE, unit.names[0], unit.place)[t].append(online_mw)

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        online, time = solved.read(solved.block.online).round(), solved.time
        least = np.array([unit.min_output_mw for unit in self.units]).reshape(-1, 1)
        follows = [time.reaches(t, 1) for t in time.steps]
        dispatch = solved.table(
            "generator",
            [unit.names[0] for unit in self.units],
            output_mw=least * online + solved.read(solved.block.above_min) * (online > 0),
            curtailed_mw=np.zeros_like(online),
            online=online,
            start=(online - online[:, time.earlier(1)]).clip(min=0) * follows,
        )
        return {"dispatch": dispatch, "commitment": self.commitment_table(solved.hours, online)}

    def commitment_table(self, hours: pd.DataFrame, online: np.ndarray) -> pd.DataFrame:
        """The units of a cluster that were run apart count together."""
        clusters = [unit.cluster for unit in self.units]
        rows = by_hour(hours, "generator", clusters, online=online.round())
        return rows.groupby(["generator", "period", "hour"], as_index=False, sort=False).sum()

    def commitments_in(self, hours: pd.DataFrame, table: pd.DataFrame) -> np.ndarray:
        """The reverse: `online` in the model's order. A unit that the table lacks is off."""
        wanted = by_hour(hours, "generator", [unit.label for unit in self.units])
        return wanted.merge(table, how="left")["online"].fillna(0.0).to_numpy(dtype=float)
