"""Where supply meets demand: in each zone, or at each bus."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import bus_demand
from gridwright.expansion.situations import Situation
from gridwright.results.result import Result


class Places:
    """Demand grows, and is scaled in picked periods, by zone. A bus keeps its share of that."""

    def __init__(self, case: Case, periods: Result, by_bus: bool) -> None:
        self.case, self.by_bus, zone = case, by_bus, case["buses"]["zone"]
        self.of_bus = zone.index.to_series() if by_bus else zone
        self.names: list[str] = list(self.of_bus.unique())
        self.zone = zone.groupby(self.of_bus, sort=False).first()  # by place
        today = periods["demand"][self.zone].to_numpy()
        if by_bus:
            own = bus_demand(case).loc[periods["hours"]["time"]]
            total, mw = own.T.groupby(zone).transform("sum").T.to_numpy(), own.to_numpy()
            cancels = np.abs(total) < 1e-9
            self._share, self._rest = mw / np.where(cancels, np.inf, total), mw * cancels
            today = today * self._share + self._rest
        lowest, highest = today.min(axis=0), today.max(axis=0)
        self.with_surplus = [name for name, mw in zip(self.names, lowest, strict=True) if mw < 0]
        pairs = zip(self.names, highest, strict=True)
        self.with_load = [name for name, mw in pairs if mw > 0 or not by_bus]

    def of(self, table: str, column: str = "bus") -> pd.Series:
        """The place of each row of a table."""
        return self.case[table][column].map(self.of_bus)

    def within(self, zones: list[str]) -> list[str]:
        return list(self.zone.index[self.zone.isin(zones)])

    def demand(self, situation: Situation, rows: pd.Index) -> pd.DataFrame:
        """MW by hour and place."""
        by_zone = situation.demand(rows)
        if not self.by_bus:
            return by_zone
        mw = by_zone[self.zone].to_numpy() * self._share[rows]
        mw += self._rest[rows] * situation.demand_factor[self.zone].to_numpy()
        return pd.DataFrame(mw, rows, self.names)
