"""A solved year's ledger in numbers: every account and price, over all its periods."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.expansion.evaluation.owners import Owners
from gridwright.expansion.evaluation.prices import SHORT_MW, is_penalty, price_of_load
from gridwright.expansion.methods.solution import Operated
from gridwright.expansion.model.accounts import Account, Sum
from gridwright.expansion.problem.system import System
from gridwright.operation.components.demand import Demand
from gridwright.operation.ledger import COST, EMISSIONS, FUEL, RESERVE_SHORTFALL, SUPPLY, UNSERVED
from gridwright.operation.year import OperatingYear


class YearLedger:
    """`hourly` has the accounts that are kept by hour, and `yearly` a year's total of all.
    `price` is by hour and place; it is NaN if the year was solved with no duals."""

    def __init__(
        self,
        system: System,
        year: OperatingYear,
        operated: Operated,
        standing: Case,
        limit_prices: np.ndarray,
    ) -> None:
        self.system, self.year, self.weight = system, year, system.hours["weight"].to_numpy()
        self.hourly: dict[Account, np.ndarray] = {}
        self.yearly: dict[Account, float] = {}
        layouts = [readings.layout for readings in operated.readings]
        for layout in {id(x): x for x in layouts}.values():  # periods of one length share one
            numbers = [p for p, its in enumerate(layouts) if its is layout]
            steps, totals = zip(
                *(layout.amounts(operated.readings[p].accounts) for p in numbers), strict=True
            )
            rows = np.concatenate([system.periods[p].hours.index for p in numbers])
            for account, amounts in zip(layout.by_step, np.hstack(steps), strict=True):
                self.hourly.setdefault(account, np.zeros(len(self.weight)))[rows] = amounts
            passes = np.array([system.periods[p].money_unit for p in numbers])
            for account, total in zip(layout.in_total, passes @ np.array(totals), strict=True):
                self.yearly[account] = self.yearly.get(account, 0.0) + total
        self.yearly |= {account: self.weight @ mw for account, mw in self.hourly.items()}
        self.supply = {a: mw for a, mw in self.hourly.items() if a.quantity == SUPPLY}
        self.owners = Owners(system, standing, year, list(self.yearly), self.supply)
        self.limit_prices = limit_prices
        self.of_load = price_of_load(system, year, limit_prices)
        self.hourly_prices: list[tuple[Sum, np.ndarray]] = []
        self.yearly_prices: list[tuple[Sum, float]] = []
        places = system.setup.places.names
        self.price = np.full((len(self.weight), len(places)), np.nan)
        if operated.prices:
            hourly, yearly = zip(
                *(x.prices(y) for x, y in zip(layouts, operated.prices, strict=True)), strict=True
            )
            passes = np.array([part.money_unit for part in system.periods])
            mean = passes @ np.array(yearly) / passes.sum()
            self.hourly_prices = list(zip(layouts[0].hourly, np.hstack(hourly), strict=True))
            self.yearly_prices = list(zip(layouts[0].yearly, mean, strict=True))
            self.price[:] = self.of_load.sum()
            for read, price in self.hourly_prices:
                if read.reader == Demand.name and read.quantity == SUPPLY:
                    self.price[:, [places.index(p) for p in read.places or ()]] += price[:, None]
        self.is_short = np.concatenate(
            [x.hourly[UNSERVED] + x.hourly[RESERVE_SHORTFALL] > SHORT_MW for x in operated.readings]
        )
        self._output: dict[tuple, np.ndarray] = {}
        for account, mw in self.supply.items():
            self._output.setdefault(account[:2], np.abs(mw) * self.weight)

    def shared_out(self, amounts: dict[Account, np.ndarray] | dict[Account, float]) -> np.ndarray:
        """By asset, for a year. An amount is by hour, or a year's, which is shared as output is."""
        totals = np.zeros(len(self.owners.assets))
        for account, amount in amounts.items():
            rows, shares = self.owners.of(account)
            if shares.shape[1] == 1:
                each = shares[:, 0] * (self.weight @ amount if np.ndim(amount) else amount)
            elif np.ndim(amount):
                each = shares @ (self.weight * amount)
            else:
                output = self._output.get(account[:2], self.weight)
                each = shares @ output * amount / max(output.sum(), 1e-300)
            np.add.at(totals, rows, each)
        return totals

    def total(self, quantity: str) -> np.ndarray:
        return self.shared_out({a: x for a, x in self.yearly.items() if a.quantity == quantity})

    def running_costs(self) -> pd.DataFrame:
        """By asset. They hold no penalty."""
        price, emitted = self.year.fuel_price, self.total(EMISSIONS)
        lost = self.system.requirements.lost_load_cost * self.total(UNSERVED)
        burnt = {a: x for a, x in self.yearly.items() if a.quantity == FUEL and a.place in price}
        return pd.DataFrame(
            {
                "fuel_cost": self.shared_out({a: price[a.place] * x for a, x in burnt.items()}),  # type: ignore[index]
                "other_running_cost": self.total(COST) - lost,
                "carbon_tax_paid": self.year.stage.carbon_tax * emitted,
                "emissions_t": emitted,
            }
        )

    def is_penalty(self, price: np.ndarray, held: bool) -> np.ndarray:
        """Of prices by hour and place."""
        return is_penalty(self.system, self.limit_prices, price, self.is_short[:, None], held)

    def served_mwh(self) -> float:
        """Of demand, and of flexible loads."""
        demand = self.year.demand_mw().sum(axis=1) - self.not_supplied().clip(min=0).sum(axis=1)
        drawn = -self.shared_out(self.supply)[self.owners.assets["kind"] == "load"]
        return float(self.weight @ demand + drawn.sum())

    def not_supplied(self) -> np.ndarray:
        """By hour and place: load that is shed, less negative demand that is spilled."""
        places: list = self.system.setup.places.names
        mw: np.ndarray = np.zeros(self.price.shape)
        for account, amounts in self.supply.items():
            if not self.owners.of(account)[0]:
                mw[:, places.index(account.place)] += amounts
        return mw

    def by_zone(self) -> tuple[np.ndarray, np.ndarray]:
        """By place and zone, whether it lies there; and the zones' prices by hour, which are
        weighted by their places' load if they have any."""
        places = self.system.setup.places
        within = 1.0 * (places.zone.to_numpy()[:, None] == np.array(self.system.case.zones))
        load = places.demand_mw(self.year).clip(min=0)
        weight = np.where(load @ within @ within.T > 0, load, 1.0)
        return within, (weight * self.price) @ within / (weight @ within)
