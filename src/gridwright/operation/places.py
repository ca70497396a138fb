"""Where supply meets demand: in each zone, or at each bus."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import bus_demand
from gridwright.operation.year import OperatingYear
from gridwright.results.result import Result


class Places:
    """Demand grows, and is scaled in representative periods, by zone. A bus keeps its share."""

    def __init__(self, case: Case, periods: Result, by_bus: bool) -> None:
        self.case, self.by_bus, zone = case, by_bus, case["buses"]["zone"]
        self.of_bus = zone.index.to_series() if by_bus else zone
        self.names: list[str] = list(self.of_bus.unique())
        self.zone = zone.groupby(self.of_bus, sort=False).first()  # by place
        self._in_zone = pd.Index(case.zones).get_indexer(self.zone)
        today = periods["demand"][self.zone].to_numpy()
        if by_bus:
            real = bus_demand(case).loc[periods["hours"]["time"]]
            total, mw = real.T.groupby(zone).transform("sum").T.to_numpy(), real.to_numpy()
            cancels = np.abs(total) < 1e-9
            self._share, self._rest = mw / np.where(cancels, np.inf, total), mw * cancels
            today = today * self._share + self._rest
        self.has_surplus, self.has_load = today.min(axis=0) < 0, today.max(axis=0) > 0
        self.has_load |= not by_bus

    def of(self, table: str, column: str = "bus") -> pd.Series:
        """The place of each row of a table."""
        return self.case[table][column].map(self.of_bus)

    def reserve_areas(self, scope: str) -> dict[str, list[str]]:
        by_zone = {zone: list(self.zone.index[self.zone == zone]) for zone in self.case.zones}
        return by_zone if scope == "zone" else {"system": self.names}

    def demand_mw(self, year: OperatingYear) -> np.ndarray:
        """By hour and place."""
        if not self.by_bus:
            return year.demand_mw()
        mw = year.demand_mw()[:, self._in_zone] * self._share[year.rows]
        return mw + self._rest[year.rows] * year.demand_factor.to_numpy()[self._in_zone]
