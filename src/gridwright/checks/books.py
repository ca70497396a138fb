"""The audit's own ledger: what each kind of thing gives and takes in some hours."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.requirements import Requirements
from gridwright.checks.steps import MW, Steps, by_place


class Conditions(NamedTuple):
    """The first four have a row for each hour."""

    hours: pd.DataFrame
    demand: pd.DataFrame  # by zone, or with a power flow by bus
    shares: pd.DataFrame  # by generator with a profile
    profiles: pd.DataFrame  # the columns of the case's `availability`
    fuel_price: pd.Series  # by generator
    carbon_tax: float
    free_ends: bool
    year: int = 0  # that stands for the stage
    drawn: Mapping[str, float] = {}  # by fuel: what multiplies its price, as `fuel_price` has it
    relaxed: bool = False  # units may be partly on, and stores and lines may work both ways at once


class Level(NamedTuple):
    """Of a store or dam whose level can link periods."""

    mwh: pd.Series  # by hour
    size_mwh: float
    retention: float
    spills: bool
    weight: float = 1.0  # of a MWh by which it is missed


class Books:
    """Frames have a row for each hour."""

    def __init__(self, steps: Steps, case: Case, rules: Requirements, given: Conditions) -> None:
        self.steps, self.checks, self.case, self.rules = steps, steps.checks, case, rules
        self.given = given
        zone, units = case["buses"]["zone"], case["generators"]
        self.place = zone.index.to_series() if rules.by_bus else zone  # by bus
        self.supply = pd.DataFrame(0.0, steps.when.index, self.place.unique())
        self.firm, self.firm_imports = self.supply.copy(), 0.0  # the second is by zone
        self.totals: dict[str, float] = defaultdict(float)  # for a year
        self.levels: dict[tuple[str, str], Level] = {}
        self.able_mw = units["capacity_mw"] * (1 - units["forced_outage_rate"] * rules.derate)
        self.output, self.online, self.starts, self.curtailed = (
            steps.read("dispatch", "generator", column, units.index)
            for column in ("output_mw", "online", "start", "curtailed_mw")
        )
        self.emissions = self.output * units["co2_t_per_mwh"]
        self.start_fuel = 0 * self.output
        self.available = self.shares_of(units["capacity_profile"]) * self.able_mw

    def shares_of(self, profiles: pd.Series, blank: float = 1.0) -> pd.DataFrame:
        """By hour and asset, from the profile that each names."""
        named = profiles.dropna()
        shares = self.given.profiles[named].set_axis(named.index, axis=1).reset_index(drop=True)
        return shares.reindex(
            self.steps.when.index, columns=profiles.index, fill_value=blank
        ).astype(float)

    def prices_of(self, profiles: pd.Series) -> pd.DataFrame:
        """By hour and asset, from the column of `market_prices` that each names; else 0."""
        named = profiles.dropna()
        prices = self.case["market_prices"].reindex(self.given.hours["time"])[named]
        prices = prices.set_axis(named.index, axis=1).reset_index(drop=True)
        return prices.reindex(columns=profiles.index, fill_value=0.0).astype(float)

    def enter(
        self, bus: pd.Series, supply_mw: pd.DataFrame, firm_mw: pd.DataFrame | None = None
    ) -> None:
        """Of assets that stand at `bus`, with a column each."""
        self.supply += by_place(supply_mw, bus.map(self.place), self.supply.columns)
        if firm_mw is not None:
            self.firm += by_place(firm_mw, bus.map(self.place), self.supply.columns)

    def count(self, total: str, hourly: Any) -> None:
        self.totals[total] += float(
            self.given.hours["weight"].to_numpy() @ pd.DataFrame(hourly).sum(axis=1)
        )

    def check_output(self, names: pd.Index, available: Any, curtails: Any = False) -> pd.DataFrame:
        """Gives these generators' output."""
        output = self.output[names]
        self.checks.at_most("output within what is available", output, available, tolerance=MW)
        unused = (available - output) * curtails
        self.checks.equal("curtailment", self.curtailed[names], unused, tolerance=10 * MW)
        return output

    def before(self, kind: str, levels: pd.DataFrame) -> pd.DataFrame:
        """The levels that each hour starts with. Linked periods start as `levels` states."""
        steps = self.steps
        if not self.rules.linked:
            return steps.previous(levels)
        rows = steps.tables["levels"].query("kind == @kind")
        starts = rows.pivot(index="period", columns="name", values="start_mwh")
        starts = starts.reindex(steps.when["period"], columns=levels.columns).fillna(0.0)
        return steps.previous(levels).mask(steps.is_first, starts.set_axis(levels.index))
