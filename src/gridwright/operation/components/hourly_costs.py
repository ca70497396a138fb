"""Running costs and fuel prices that differ by the hour."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.component import Component, Given, Setup, Solved
from gridwright.operation.ledger import COST, FUEL, GENERATION, Ledger
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear


class HourlyCosts(Component):
    name, reads_ledger = "hourly_costs", True

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.plants = setup.generators.dropna(subset="cost_profile")

    @classmethod
    def is_in(cls, setup: Setup) -> bool:
        return setup.case.has("market_prices")

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        costs = year.prices_named(self.plants["cost_profile"])
        return {"costs": costs, "swings": year.price_swings(self.setup.hourly_fuels)}

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """Output pays its `cost_profile`, and fuel what its hour's price is above the year's."""
        place = self.setup.generators["place"]
        paying = [
            (name, costs, ledger.by_asset(GENERATION, place[name]).get(name, {}))
            for name, costs in zip(self.plants.index, given.inputs["costs"], strict=True)
        ]
        swings = dict(zip(self.setup.hourly_fuels.index, given.inputs["swings"], strict=True))
        for bought in (key for key in given.fuel_price if key[0] in swings):
            burnt = ledger.by_asset(FUEL, bought)
            paying += [(name, swings[bought[0]], amounts) for name, amounts in burnt.items()]
        for name, prices, amounts in paying:
            for t, terms in amounts.items():
                ledger.account(COST, name, place[name])[t].append(prices[t] * pyo.quicksum(terms))

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        return {}
