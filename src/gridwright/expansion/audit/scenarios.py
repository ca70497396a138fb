"""What each scenario asks of a stage, worked out again from the case and the settings."""

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.periods import yearly_demand_mwh
from gridwright.case.series import zone_demand
from gridwright.checks.books import Conditions
from gridwright.checks.costs import audited_fuel_price
from gridwright.checks.lives import audited_growth
from gridwright.expansion.audit.network import demand_by_bus
from gridwright.expansion.settings import ExpansionSettings, in_stage
from gridwright.expansion.settings_sections import OwnScenario
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.hydrology import class_profiles, hydrology_classes


class AuditedScenarios:
    def __init__(
        self, checks: Audit, case: Case, settings: ExpansionSettings, result: Result
    ) -> None:
        self.settings, self.result, asked = settings, result, settings.uncertainty
        self.stated = asked.scenarios if asked else {}
        self.water = hydrology_classes(case, asked.hydrology) if asked and asked.hydrology else None
        if not asked:
            return
        made = result["scenarios"].set_index("scenario")
        weights = pd.Series(
            {name: given.weight for name, given in self.stated.items()}, dtype=float
        )
        likely = made["own"].map(weights / weights.sum()).fillna(1.0) / (asked.fuel_draws or 1)
        if self.water:
            likely *= made["class"].map(self.water["classes"].set_index("class")["probability"])
        written = result["scenario_costs"]
        checks.equal("probabilities", written["probability"], written["scenario"].map(likely))
        checks.equal("probabilities", likely.sum(), 1.0)

    def conditions(
        self, case: Case, periods: Result, scenario: str, stage: pd.Series
    ) -> Conditions:
        settings, number = self.settings, int(stage.name)
        units = case["generators"].dropna(subset="profile")
        given, profiles, factors = OwnScenario(), periods["availability"], pd.Series(dtype=float)
        if settings.uncertainty:
            made = self.result["scenarios"].set_index("scenario").loc[scenario]
            given = self.stated.get(made["own"], given)
            if self.water:
                profiles = class_profiles(case, periods, self.water, made["class"])
            if settings.uncertainty.fuel_draws:
                paths = self.result["fuel_paths"]
                factors = paths[
                    (paths["draw"] == made["draw"]) & (paths["stage"] == number)
                ].set_index("fuel")["factor"]
        shares = profiles[units["profile"]].set_axis(units.index, axis=1)
        shares *= units["technology"].map(given.availability_factor).astype(float).fillna(1.0)
        fuel = case["generators"]["fuel"]
        instead = {name: in_stage(price, number, 0.0) for name, price in given.fuel_prices.items()}
        price = fuel.map(instead).astype(float).fillna(audited_fuel_price(case, stage["year"]))
        growth = self.demand_factor(case, scenario, stage)
        demand = periods["demand"] * growth
        if settings.requirements.by_bus:
            demand = demand_by_bus(case, periods["hours"], demand, growth)
        return Conditions(
            periods["hours"],
            demand,
            np.minimum(shares, np.where(units["reservoir"], np.inf, 1.0)),
            profiles,
            price * fuel.map(factors).astype(float).fillna(1.0),
            in_stage(settings.carbon_tax, number, 0.0),
            settings.periods is not None and not settings.picks_periods,
            stage["year"],
            factors.to_dict(),
        )

    def demand_factor(self, case: Case, scenario: str, stage: pd.Series) -> pd.Series:
        """By zone."""
        given = OwnScenario()
        if self.settings.uncertainty:
            own = self.result["scenarios"].set_index("scenario").at[scenario, "own"]
            given = self.stated.get(own, given)
        factor = in_stage(given.demand_factor, int(stage.name), 1.0)
        return self._growth(case, stage) * factor

    def highest_demand(self, case: Case, stage: pd.Series) -> float:
        factors = [
            in_stage(given.demand_factor, int(stage.name), 1.0) for given in self.stated.values()
        ]
        return max(factors, default=1.0) * (zone_demand(case) @ self._growth(case, stage)).max()

    def _growth(self, case: Case, stage: pd.Series) -> pd.Series:
        yearly = yearly_demand_mwh(case, weighted=self.settings.periods is None)
        return audited_growth(case, self.settings.demand_growth, stage["year"], yearly)


def of_scenario(tables: dict[str, pd.DataFrame], scenario: str) -> dict[str, pd.DataFrame]:
    """Its tables in place of those of the likeliest scenario."""
    theirs = {
        name.removeprefix("scenario_"): rows[rows["scenario"] == scenario].drop(columns="scenario")
        for name, rows in tables.items()
        if name.startswith("scenario_")
    }
    return tables | theirs
