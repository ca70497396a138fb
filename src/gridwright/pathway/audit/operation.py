"""Audit how the fleet is run: in the load blocks, and in the hourly check of the last year."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.periods import hour_weights
from gridwright.case.series import hours, zone_demand
from gridwright.checks.components.demand import check_balance
from gridwright.checks.components.network import net_imports
from gridwright.checks.loops import check_no_loops
from gridwright.checks.steps import MW, Steps, by_place
from gridwright.pathway.audit.fleet import stands
from gridwright.pathway.settings import PathwaySettings
from gridwright.results.audit import Audit
from gridwright.scenarios.blocks import LoadBlocks


class Operation:
    """Each check is given one policy's tables, and its capacity by year and generator."""

    def __init__(
        self, checks: Audit, case: Case, settings: PathwaySettings, blocks: LoadBlocks
    ) -> None:
        self.checks, self.case, self.blocks = checks, case, blocks
        self.demand = by_place(blocks.demand, case["buses"]["zone"], case.zones)
        years, rates = np.arange(settings.years + 1), pd.Series(settings.demand_growth, case.zones)
        self.growth = pd.DataFrame({zone: (1 + rate) ** years for zone, rate in rates.items()})
        forecast = case["demand_forecast"].sort_index()
        for zone, mwh in (blocks.hours @ self.demand / blocks.share_of_year).items():
            if len(forecast) and mwh:
                self.growth[zone] = 1000 * np.interp(years, forecast.index, forecast[zone]) / mwh
        self.peak = (self.growth @ pd.concat([self.demand, zone_demand(case)]).T).max(axis=1)

    def check_blocks(
        self, tables: dict[str, pd.DataFrame], capacity: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.Series]:
        """Gives energy by year and generator, and unserved energy by year."""
        checks, case, blocks = self.checks, self.case, self.blocks
        units, lines = case["generators"].loc[capacity.columns], case["lines"]
        zone = case["buses"]["zone"]
        axes = [capacity.index, blocks.hours.index]
        when = pd.MultiIndex.from_product(axes, names=["year", "block"]).to_frame(index=False)
        steps, year, block = Steps(checks, tables, when), when["year"], when["block"]
        output = steps.read("dispatch", "generator", "output_mw", units.index)
        share = _shares(units, blocks.availability.loc[block])
        most = capacity.loc[year].set_axis(output.index) * share
        checks.at_most("output within what is available", output, most, tolerance=MW)
        unserved = steps.read("zones", "zone", "unserved_mw", case.zones)
        supply = by_place(output, units["bus"].map(zone), case.zones) + unserved
        supply += net_imports(steps, "flows", lines, zone, "mw")
        absent = ~stands(lines, capacity.index).loc[year].to_numpy(dtype=bool)
        for way in ("forward_mw", "backward_mw"):
            sent = steps.read("flows", "line", way, lines.index)
            checks.at_most("lines keep to their dates", sent * absent, 0.0, tolerance=MW)
        check_no_loops(steps, "flows", lines, zone)
        demand = self.demand.loc[block].set_axis(output.index) * self.growth.loc[year].to_numpy()
        check_balance(checks, supply, demand)
        length = block.map(blocks.hours)
        energy = output.mul(length, axis=0).groupby(year).sum()
        most = capacity * units["max_capacity_factor"]
        checks.at_most("capacity factors", energy / blocks.hours.sum(), most, tolerance=MW)
        return energy, (unserved.sum(axis=1) * length).groupby(year).sum()

    def check_hours(
        self, tables: dict[str, pd.DataFrame], capacity: pd.Series
    ) -> tuple[pd.Series, float]:
        """The system's balance in each hour, and each generator's year. Gives as `check_blocks`."""
        checks, case, year_h = self.checks, self.case, self.blocks.hours.sum()
        units, balance = case["generators"].loc[capacity.index], tables["hourly_balance"]
        weights = hour_weights(case)
        time, shares = hours(case)[weights > 0], weights[weights > 0] / weights.sum()
        most = _shares(units, case["availability"].reindex(time)) * capacity.to_numpy()
        demand = (zone_demand(case).loc[time] * self.growth.iloc[-1]).reset_index(drop=True)
        supply = balance.eval("output_mw - losses_mw + unserved_mw").to_numpy()
        energy = tables["hourly_energy"].set_index("generator")["energy_mwh"][units.index]
        limit = np.minimum(shares @ most, capacity * units["max_capacity_factor"])
        name = "hourly check"
        checks.at_most(name, demand.sum(axis=1), supply, tolerance=MW)
        checks.at_most(name, supply, demand.clip(lower=0).sum(axis=1), tolerance=MW)
        checks.at_most(name, balance["output_mw"], most.sum(axis=1), tolerance=MW)
        checks.at_most(name, energy / year_h, limit, tolerance=MW)
        checks.equal(name, energy.sum() / year_h, shares @ balance["output_mw"])
        return energy, shares @ balance["unserved_mw"] * year_h


def _shares(units: pd.DataFrame, availability: pd.DataFrame) -> np.ndarray:
    profile = availability.reindex(columns=units["profile"]).fillna(1.0).to_numpy()
    return profile * (1 - units["forced_outage_rate"].to_numpy())
