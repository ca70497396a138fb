"""What a dam's turbines can give in each hour, as power and as reserve."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.component import Component, Given, Setup, Solved
from gridwright.operation.ledger import FIRM, GENERATION, Ledger, Offer
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear


class DamLimits(Component):
    name, reads_ledger, sets_prices = "dam_limits", True, False

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.dams = setup.generators[setup.generators["reservoir"]]
        self.rated = self.dams["capacity_profile"].dropna()

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        return {"rated": year.profiles_named(self.rated)}

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """Its output, and what it counts for in the reserve margin, ≤ the hour's capacity."""
        rated = dict(zip(self.rated.index, given.inputs["rated"], strict=True))
        block.rating = pyo.ConstraintList()
        for dam in (
            self.dams if self.setup.holds_reserves else self.dams.loc[[*rated]]
        ).itertuples():
            name = dam.Index
            size = dam.able * self.setup.sizes.of(given.steps, "generator", [name])
            able = [share * size for share in rated.get(name, [1] * len(time.steps))]
            output, firm = (ledger.terms(x, [dam.place], {name}) for x in (GENERATION, FIRM))
            for t, terms in (*output.items(), *firm.items()) if name in rated else ():
                block.rating.add(sum(terms) - able[t] <= 0)
            made = [sum(output[t]) for t in time.steps]
            spare = [most - mw for most, mw in zip(able, made, strict=True)]
            water = ledger.levels["generator", name]
            ledger.offers.append(Offer("generators", name, spare, made, water))

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        return {}
