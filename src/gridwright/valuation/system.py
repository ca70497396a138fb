"""One scenario of a case, as the dispatch sees it."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import cost_lines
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

        share = (
            blocks.availability.reindex(columns=units["profile"]).fillna(1.0).to_numpy(copy=True)
        )
        for technology, given in scenario.availability.items():
            share[:, units["technology"] == technology] = np.reshape(given, (-1, 1))
        self.most = share * units["capacity_mw"].to_numpy()
        # A unit derated below its minimum could never run, so the minimum gives way.
        committed = (units["profile"].isna() & (units["status"] != "expandable")).to_numpy()
        self.least = np.minimum(units["min_output_mw"].to_numpy() * committed, self.most)

        (today,) = fuel_prices_by_year(
            case, units.assign(zone=case.zone_of("generators")), np.zeros(1)
        )
        prices = units["fuel"].map(scenario.fuel_prices).astype(float)
        lines = cost_lines(case, prices.fillna(pd.Series(today, units.index)))
        factor = lines["generator"].map(units["technology"]).map(scenario.cost_factor).fillna(1.0)
        priced = lines[["no_load_cost", "marginal_cost"]].mul(factor, axis=0).to_numpy()
        rows = lines.groupby("generator").indices
        self.cost_lines = [priced[rows[generator]] for generator in units.index]
        # Where being on costs nothing and forces nothing, there is no commitment to choose.
        no_load = np.array([lines[:, 0].any() for lines in self.cost_lines])
        self.switches = committed & (self.least.any(axis=0) | no_load) & self.most.any(axis=0)

    def running_cost(self, output: np.ndarray, online: np.ndarray) -> np.ndarray:
        """Money per hour, by block and unit."""
        each = zip(self.cost_lines, online.T, output.T, strict=True)
        return np.column_stack([(lines @ [on, mw]).max(axis=0) for lines, on, mw in each])
