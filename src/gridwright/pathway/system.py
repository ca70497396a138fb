"""A case as the pathway model sees it: zones, load blocks, and each generator year by year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import full_load_costs
from gridwright.case.lives import existing_mw, from_year_zero
from gridwright.case.order import in_name_order
from gridwright.case.outlook import demand_factors, fuel_prices_by_year, require_sound_outlook
from gridwright.case.series import require_profiles, zone_demand
from gridwright.operation.network.transport import Link
from gridwright.pathway.fleet import Fleet
from gridwright.pathway.settings import PathwaySettings
from gridwright.reliability.firm import default_credits
from gridwright.scenarios.blocks import load_blocks


class System:
    """Arrays are by year from 0, then generator or zone, then block. Candidates are left out."""

    def __init__(self, case: Case, settings: PathwaySettings) -> None:
        require_profiles(case)
        require_sound_outlook(case)
        self.case = case = in_name_order(from_year_zero(case, settings.start_year))
        self.settings, self.zones = settings, case.zones
        self.years = np.arange(settings.years + 1)
        self.calendar = self.years + (settings.start_year or 0)
        self.discount = (1 + settings.discount_rate) ** -self.years.astype(float)
        blocks = load_blocks(case, settings.blocks)
        self.blocks, self.hours = list(blocks.hours.index), blocks.hours.to_numpy()
        by_zone = blocks.demand.T.groupby(case["buses"]["zone"]).sum().loc[self.zones].to_numpy()
        energy = pd.Series(by_zone @ self.hours / blocks.share_of_year, self.zones)
        growth = demand_factors(case, settings.demand_growth, self.years, energy)
        self.growth = growth.to_numpy()
        self.demand = self.growth[:, :, None] * by_zone
        self.hourly_demand = zone_demand(case)[self.zones].to_numpy().T
        self.peak = (self.growth @ np.hstack([by_zone, self.hourly_demand])).max(axis=1)

        self.fleet = Fleet(case, settings, blocks.share_of_year)
        self.units = units = self.fleet.units
        self.credits = default_credits(_as_modelled(case), growth)
        self.credit = units["capacity_credit"].fillna(self.credits["generators"])
        stores = case["storage"]
        credit = stores["capacity_credit"].fillna(self.credits["storage"]).fillna(0.0)
        self.storage_firm_mw = existing_mw(stores, self.years) @ credit.to_numpy()
        self.available = self.shares(blocks.availability)
        marginal, heat = full_load_costs(case).loc[units.index].to_numpy().T
        self.running_cost = marginal + heat * fuel_prices_by_year(case, units, self.years)
        lines = case["lines"].assign(
            from_zone=case.zone_of("lines", "from_bus"), to_zone=case.zone_of("lines", "to_bus")
        )
        self.lines = lines = lines.query("status != 'candidate' and from_zone != to_zone")
        reverse = lines["reverse_capacity_mw"].fillna(lines["capacity_mw"])
        self.ratings = [  # by way, year and line
            existing_mw(lines.assign(capacity_mw=mw), self.years)
            for mw in (lines["capacity_mw"], reverse)
        ]

    def shares(self, availability: pd.DataFrame) -> np.ndarray:
        """By generator and step: the share of its capacity that it can give."""
        profile = availability.reindex(columns=self.units["profile"]).fillna(1.0).to_numpy().T
        return profile * (1 - self.units[["forced_outage_rate"]].to_numpy())

    def links(self, t: int) -> list[Link]:
        columns = (self.lines[name] for name in ("from_zone", "to_zone", "efficiency"))
        return list(map(Link, *columns, *(mw[t].tolist() for mw in self.ratings)))


def _as_modelled(case: Case) -> Case:
    """With no candidates, and with dams that run as their water comes."""
    units, stores = (case[t].query("status != 'candidate'") for t in ("generators", "storage"))
    tables = {"generators": units.assign(reservoir=False, reservoir_mwh=0.0), "storage": stores}
    return replace(case, tables=case.tables | tables)
