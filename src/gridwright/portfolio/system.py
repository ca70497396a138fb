"""A case and its scenarios as the portfolio model sees them: one bus."""

from typing import Any

import numpy as np
import pandas as pd

from gridwright.case.case import Case
from gridwright.case.costs import (
    KW_PER_MW,
    annual_cost_per_mw,
    full_load_costs,
    require_investment_costs,
)
from gridwright.case.order import in_name_order
from gridwright.case.series import missing_inflows
from gridwright.common.errors import CaseError, GridwrightError, suggest
from gridwright.operation.time import TimeAxis
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.results.result import Result
from gridwright.scenarios.hydrology import class_profiles

BUS = "system"


class System:
    """`plant` lists generators, then storage. Its capacity is `fixed_mw + step_mw × decision`."""

    def __init__(
        self, case: Case, periods: Result, hydrology: Result, settings: PortfolioSettings
    ) -> None:
        self.settings, case = settings, in_name_order(case)
        self.hours = periods["hours"]
        self.fuels = list(case["fuels"].index)
        self.weight = self.hours["weight"].to_numpy()
        # Costs are divided by this, so that the solver sees them per hour.
        self.money_unit = float(self.weight.mean())
        self.time = TimeAxis(self.weight / self.money_unit, self.hours["period"])
        self.demand = periods["demand"].sum(axis=1).to_numpy()
        self.classes = list(hydrology["classes"]["class"])
        self.probability = hydrology["classes"]["probability"].to_numpy()
        self.profiles = [class_profiles(case, periods, hydrology, name) for name in self.classes]

        units = case["generators"].assign(**full_load_costs(case))
        whole_plant = units["capacity_mw"].where(units["status"] != "expandable")
        is_variable = units["profile"].notna() & ~units["reservoir"]
        one_unit_mw = whole_plant.mask(is_variable | (whole_plant == 0))
        units["unit_size_mw"] = units["unit_size_mw"].fillna(one_unit_mw)
        self.units, self.storage = units, case["storage"]
        self.plant = _plant(case, settings.wacc, max(self.demand.max(), 1.0) / 10)
        self.open = np.flatnonzero(self.plant["most_steps"] > 0)  # the plant with a decision
        self._decision = {int(at): number for number, at in enumerate(self.open)}
        _check(case, units)
        self.provider = _provider(units, settings)

    def capacity_of(self, steps: Any, at: int) -> Any:
        """MW of one row of `plant`: a number, or an expression in `steps`."""
        fixed = float(self.plant["fixed_mw"].iat[at])
        if at not in self._decision:
            return fixed
        return fixed + float(self.plant["step_mw"].iat[at]) * steps[self._decision[at]]

    def capacities(self, steps: np.ndarray) -> np.ndarray:
        return np.array([self.capacity_of(steps, at) for at in range(len(self.plant))])

    def investment(self, steps: Any) -> Any:
        """A year's cost of all capacity, existing included, as in (1)."""
        return sum(
            cost * self.capacity_of(steps, at) for at, cost in enumerate(self.plant["annual_cost"])
        )


def _plant(case: Case, wacc: float, step_mw: float) -> pd.DataFrame:
    require_investment_costs(case, "generators", "storage")
    parts = []
    for kind, name in (("generator", "generators"), ("storage", "storage")):
        table = case[name]
        is_candidate = table["status"] == "candidate"
        grows = table["status"] == "expandable"
        size = table["capacity_mw"]
        room_mw = table["max_capacity_mw"] - size
        cost = annual_cost_per_mw(table, wacc).fillna(0.0)
        columns = {
            "kind": kind,
            "technology": table["technology"],
            "whole": is_candidate,
            "fixed_mw": size.mask(is_candidate, 0.0),
            "step_mw": size.where(is_candidate, step_mw),
            "most_steps": (room_mw / step_mw).where(grows, 1.0 * is_candidate),
            "annual_cost": cost + KW_PER_MW * table["fixed_cost_per_kw"].fillna(0.0),
        }
        parts.append(pd.DataFrame(columns).rename_axis("name").reset_index())
    return pd.concat(parts, ignore_index=True)


def _check(case: Case, units: pd.DataFrame) -> None:
    per_unit = (units["min_output_mw"] > 0) | (units["governor_ramp_mw_per_s"] > 0)
    per_unit |= np.isfinite(units["ramp_mw_per_h"])
    unsized = per_unit & units["unit_size_mw"].isna() & (units["status"] == "expandable")
    problem = "has a minimum output or a ramp, which portfolio takes per unit"
    remedy = "Give the size of one unit."
    faults = case.faults("generators", unsized, "unit_size_mw", problem, remedy)
    too_high = units["min_output_mw"] > units["unit_size_mw"]
    problem, remedy = "has a minimum above the size of a unit", "Give the minimum of one unit."
    faults += case.faults("generators", too_high, "min_output_mw", problem, remedy)
    faults += missing_inflows(case, units)
    problem = "has no hours, and portfolio does not size stored energy on its own"
    remedy = "Give its hours. To let portfolio choose, add a row for each duration."
    faults += case.faults("storage", case["storage"]["hours"].isna(), "hours", problem, remedy)
    if faults:
        raise CaseError(faults)


def _provider(units: pd.DataFrame, settings: PortfolioSettings) -> str | None:
    if settings.frequency_response is None:
        return None
    able = list(units.loc[units["governor_ramp_mw_per_s"] > 0, "technology"].unique())
    chosen = settings.frequency_response.provider
    if chosen in able or (chosen is None and len(able) <= 1):
        return chosen or next(iter(able), None)
    raise GridwrightError(
        "frequency_response.provider must name one technology whose generators have a "
        f"governor_ramp_mw_per_s. {suggest(chosen, able)}"
    )
