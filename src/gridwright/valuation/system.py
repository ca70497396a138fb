"""One scenario of a case, as the dispatch sees it."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import cost_lines, fuel_price
from gridwright.case.lives import from_year_zero
from gridwright.case.outlook import fuel_prices_by_year, require_sound_outlook
from gridwright.case.series import require_profiles
from gridwright.common.errors import GridwrightError, suggest
from gridwright.scenarios.blocks import load_blocks
from gridwright.valuation.settings import ValuationSettings


class System:
    """`units` holds the plant that stands, and the projects. Arrays are by block first."""

    def __init__(self, case: Case, settings: ValuationSettings, name: str) -> None:
        require_profiles(case)
        require_sound_outlook(case)
        case = from_year_zero(case, settings.start_year)
        scenario, units = settings.scenarios[name], case["generators"]
        known = {
            "availability": units["technology"],
            "cost_factor": units["technology"],
            "fuel_prices": case["fuels"].index,
        }
        for key, names in known.items():
            for given in getattr(scenario, key):
                if given not in set(names):
                    raise GridwrightError(
                        f"scenarios.{name}.{key}: the case has no '{given}'. "
                        f"{suggest(given, names)}"
                    )
        blocks = load_blocks(case, settings.blocks)
        if fault := settings.misfit(len(blocks.hours)):
            raise GridwrightError(fault)
        self.settings, self.units = settings, units
        self.blocks, self.hours = list(blocks.hours.index), blocks.hours.to_numpy()
        self.demand = blocks.demand.to_numpy()
        self.bus = case["buses"].index.get_indexer(units["bus"])
        self.is_project = (units["status"] == "candidate").to_numpy()

        share = blocks.availability.reindex(columns=units["profile"]).to_numpy(dtype=float)
        share = np.where(np.isnan(share), 1.0, share)
        for technology, given in scenario.availability.items():
            share[:, units["technology"] == technology] = np.reshape(given, (-1, 1))
        self.most = share * units["capacity_mw"].to_numpy()
        # A unit derated below its minimum could never run, so the minimum gives way.
        committed = (units["profile"].isna() & (units["status"] != "expandable")).to_numpy()
        self.least = np.minimum(units["min_output_mw"].to_numpy() * committed, self.most)

        lines = cost_lines(case, _fuel_prices(case, scenario.fuel_prices))
        owner = units.index.get_indexer(lines["generator"])
        priced = np.column_stack([lines["no_load_cost"], lines["marginal_cost"]])
        factors = [scenario.cost_factor.get(name, 1.0) for name in units["technology"].tolist()]
        self.cost_lines = [factor * priced[owner == g] for g, factor in enumerate(factors)]
        # Where being on costs nothing and forces nothing, there is no commitment to choose.
        no_load = np.array([lines[:, 0].any() for lines in self.cost_lines])
        self.switches = committed & (self.least.any(axis=0) | no_load) & self.most.any(axis=0)

    def running_cost(self, output: np.ndarray, online: np.ndarray) -> np.ndarray:
        """Money per hour, by block and unit."""
        each = zip(self.cost_lines, online.T, output.T, strict=True)
        return np.column_stack([(lines @ [on, mw]).max(axis=0) for lines, on, mw in each])


def _fuel_prices(case: Case, given: dict[str, float]) -> pd.Series:
    """By generator: the price `given` for its fuel, or else the case's in year 0."""
    units = case["generators"]
    if case.has("fuel_prices"):
        zoned = units.assign(zone=case.zone_of("generators"))
        today = pd.Series(fuel_prices_by_year(case, zoned, np.zeros(1))[0], units.index)
    else:
        today = fuel_price(case)
    return units["fuel"].map(given).astype(float).fillna(today) if given else today
