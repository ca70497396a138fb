"""A case as the pathway model sees it: zones, load blocks, and each generator year by year."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import capital_cost_per_mw, full_load_costs
from gridwright.case.lives import existing_mw, life_years
from gridwright.case.outlook import demand_factors, fuel_prices_by_year, require_sound_outlook
from gridwright.case.series import require_profiles
from gridwright.common.errors import CaseError
from gridwright.pathway.settings import PathwaySettings
from gridwright.scenarios.blocks import load_blocks


class System:
    """Arrays are by year, then generator or zone, then block. Candidates are left out."""

    def __init__(self, case: Case, settings: PathwaySettings) -> None:
        _check(case)
        self.settings, self.zones = settings, case.zones
        self.years = np.arange(settings.years + 1)
        self.discount = (1 + settings.discount_rate) ** -self.years.astype(float)
        blocks = load_blocks(case, settings.blocks)
        self.blocks, self.hours = list(blocks.hours.index), blocks.hours.to_numpy()
        by_zone = blocks.demand.T.groupby(case["buses"]["zone"]).sum().loc[self.zones].to_numpy()
        energy = pd.Series(by_zone @ self.hours, self.zones)
        growth = demand_factors(case, settings.demand_growth, self.years, energy).to_numpy()
        self.demand = growth[:, :, None] * by_zone
        self.peak = self.demand.sum(axis=1).max(axis=1)

        units = case["generators"].assign(zone=case.zone_of("generators"))
        self.units = units = units[units["status"] != "candidate"]
        profile = blocks.availability.reindex(columns=units["profile"]).fillna(1.0).to_numpy().T
        self.available = profile * (1 - units[["forced_outage_rate"]].to_numpy())
        self.life = life_years(units)
        self.existing = existing_mw(units, self.years)
        self.grows = (units["status"] == "expandable").to_numpy()
        rate = settings.discount_rate if settings.wacc is None else settings.wacc
        self.capital_cost = capital_cost_per_mw(units, rate).to_numpy()
        marginal, heat = full_load_costs(case).loc[units.index].to_numpy().T
        self.running_cost = marginal + heat * fuel_prices_by_year(case, units, self.years)
        stores = case["storage"].query("status != 'candidate'")
        self.storage_firm_mw = (
            existing_mw(stores, self.years) @ stores["capacity_credit"].to_numpy()
        )
        lines = case["lines"].assign(
            from_zone=case.zone_of("lines", "from_bus"), to_zone=case.zone_of("lines", "to_bus")
        )
        self.lines = lines.query("status != 'candidate' and from_zone != to_zone")

    def salvage_share(self) -> np.ndarray:
        """By year paid and generator: the share of an addition's life left after the last year."""
        if not self.settings.salvage:
            return np.zeros((len(self.years), len(self.units)))
        return (1 - (self.years[-1] - self.years)[:, None] / self.life).clip(min=0)


def _check(case: Case) -> None:
    require_profiles(case)
    require_sound_outlook(case)
    units = case["generators"]
    grows, yearly = units["status"] == "expandable", units["annual_cost_per_kw"].notna()
    faults = case.faults(
        "generators",
        grows & ~yearly & units["capital_cost_per_kw"].isna(),
        "capital_cost_per_kw",
        "can be built but has no cost",
        "Give a capital cost with lifetime_years; 0 if it is free.",
    )
    faults += case.faults(
        "generators",
        grows & yearly & units["lifetime_years"].isna(),
        "lifetime_years",
        "has an annual cost, which pathway pays as one sum for the plant's life",
        "Give a life.",
    )
    if faults:
        raise CaseError(faults)
