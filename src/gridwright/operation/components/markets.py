"""Trade with neighbours, at prices that the system takes as given."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridwright.operation.component import Component, Given, Setup, Solved, Yearly
from gridwright.operation.ledger import COST, EMISSIONS, FIRM, SUPPLY, Ledger
from gridwright.operation.time import TimeAxis
from gridwright.operation.year import OperatingYear

TIE_BREAK = 1e-5  # on a MWh bought, so that none is bought and emits only to be sold back


class Markets(Component):
    name = "markets"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.markets = setup.case["markets"].assign(place=setup.places.of("markets"))

    @classmethod
    def is_in(cls, setup: Setup) -> bool:
        return setup.case.has("markets")

    def inputs(self, year: OperatingYear) -> Mapping[str, np.ndarray]:
        return {"prices": year.prices_named(self.markets.index)}

    def build(self, block: Any, time: TimeAxis, ledger: Ledger, given: Given) -> None:
        """Imports pay price + fee, and exports earn price − fee."""
        index = range(len(self.markets)), time.steps
        block.bought, block.sold = (pyo.Var(*index, bounds=(0, None)) for _ in range(2))
        for m, market in enumerate(self.markets.itertuples()):
            supply, firm, cost, emissions = (
                ledger.account(quantity, ("market", market.Index), market.place)
                for quantity in (SUPPLY, FIRM, COST, EMISSIONS)
            )
            import_fee = market.fee or TIE_BREAK * (market.co2_t_per_mwh > 0)
            for t, price in enumerate(given.inputs["prices"][m]):
                bought, sold = block.bought[m, t], block.sold[m, t]
                bought.setub(market.import_mw)
                sold.setub(market.export_mw)
                for account in (supply, firm):
                    account[t] += (bought, -1 * sold)
                cost[t] += (price * (bought - sold), import_fee * bought, market.fee * sold)
                emissions[t].append(market.co2_t_per_mwh * bought)

    def tables(self, solved: Solved) -> Mapping[str, pd.DataFrame]:
        net, names = (
            solved.read(solved.block.bought) - solved.read(solved.block.sold),
            self.markets.index,
        )
        flows = {"import_mw": net.clip(min=0), "export_mw": (-net).clip(min=0)}
        return {
            "markets": solved.table("market", names, **flows, price=solved.year.prices_named(names))
        }

    def totals(self, tables: Mapping[str, pd.DataFrame], yearly: Yearly) -> Mapping[str, float]:
        rows = tables["markets"]
        bought, sold, fee = (
            rows["import_mw"],
            rows["export_mw"],
            rows["market"].map(self.markets["fee"]),
        )
        return {
            "imported_mwh": yearly("markets", bought),
            "exported_mwh": yearly("markets", sold),
            "trade_cost": yearly(
                "markets", rows["price"] * (bought - sold) + fee * (bought + sold)
            ),
        }
