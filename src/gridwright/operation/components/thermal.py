"""Committed units. The equations of unit commitment are in `operation/commitment`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridwright.operation.commitment.fleet import Unit, can_run, committed_units
from gridwright.operation.commitment.units import add_units
from gridwright.operation.component import Component, Given, Setup, Solved, by_hour
from gridwright.operation.ledger import ONLINE, Ledger, Offer
from gridwright.operation.sizes import Terms, added_up, in_steps
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear


def _offer(b: Any, g: int, unit: Unit, standing: Any, able_mw: list) -> Offer:
    online, above = ([v[g, t] for t in range(len(able_mw))] for v in (b.online, b.above_min))
    hours = list(zip(able_mw, online, above, strict=True))
    return Offer(
        "generators",
        unit.names[0],
        [able * on - unit.min_output_mw * on - mw for able, on, mw in hours],
        above,
        idle_mw=[able * standing - able * on for able, on, _ in hours],
        unit=unit,
        online=online,
        standing=standing,
    )


class Thermal(Component):
    name = "thermal"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.units = committed_units(setup)
        self.size = len(self.units)
        self._rated = {g: unit for g, unit in enumerate(self.units) if unit.capacity_profile}
        self._counts: list[Terms] = [
            added_up(
                {n: unit.count_in(mw) for n, mw in setup.sizes.terms("generator", [name]).items()}
                for name in unit.names
            )
            for unit in self.units
        ]

    @property
    def concave_in_fuel_prices(self) -> bool:
        """False if a cost curve mixes money and fuel, which puts a price in the matrix. Nor does a
        year's fuel tell what is spent at hourly prices."""
        mixed = any(u.fuel and u.cost_lines[1:] and not u.curve_in_fuel for u in self.units)
        return not mixed and self.setup.hourly_fuels.empty

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        able = year.profiles_named([unit.capacity_profile for unit in self._rated.values()])
        for mw, unit in zip(able, self._rated.values(), strict=True):
            runs = can_run(mw, unit.capacity_mw, unit.min_output_mw)
            mw[:] = runs * np.maximum(mw * unit.capacity_mw, unit.min_output_mw)
        fuels = self.setup.hourly_fuels
        return {"able": able} | ({"swings": year.price_swings(fuels)} if len(fuels) else {})

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        standing = [in_steps(count, given.steps) for count in self._counts]
        swings = dict(
            zip(self.setup.hourly_fuels.index, given.inputs.get("swings", ()), strict=True)
        )
        prices = {
            key: [price + swing for swing in swings.get(key[0], [0] * len(time.steps))]
            for key, price in given.fuel_price.items()
        }
        able_mw = dict(zip(self._rated, given.inputs["able"], strict=True))
        add_units(
            block, time, ledger, self.units, standing, prices, self.setup.formulation, able_mw
        )
        for g, unit in enumerate(self.units):
            if self.setup.holds_reserves:
                most = able_mw.get(g, [unit.capacity_mw] * len(time.steps))
                ledger.offers.append(_offer(block, g, unit, standing[g], most))
            for t in time.steps if unit.names[0] in self.setup.counted_by else ():
                online_mw = unit.size_mw * block.online[g, t]
                ledger.account(ONLINE, unit.names[0], unit.place)[t].append(online_mw)

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        online, time = solved.read(solved.block.online), solved.time
        online = online.round() if self.setup.formulation == "binary" else online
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
