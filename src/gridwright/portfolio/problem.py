"""A case with its scenarios: what every step of a portfolio study starts from."""

from dataclasses import dataclass

from gridwright.case.case import Case
from gridwright.case.order import in_name_order
from gridwright.portfolio.settings import Policy, PortfolioSettings
from gridwright.portfolio.solve.operation import Operation
from gridwright.portfolio.system import System
from gridwright.results.result import Result
from gridwright.scenarios.fuel_prices import fuel_scenarios
from gridwright.scenarios.hydrology import hydrology_classes
from gridwright.scenarios.periods import select_periods
from gridwright.solve.settings import SolverSettings


@dataclass
class Problem:
    case: Case
    settings: PortfolioSettings
    solver: SolverSettings
    periods: Result
    hydrology: Result
    fuels: Result

    @property
    def tolerance(self) -> float:
        """How closely a portfolio's expected cost and CVaR are priced, as a share of the former."""
        return max(self.solver.mip_gap / 10, 1e-9)

    def operation(self, policy: Policy, relaxed: bool = False) -> Operation:
        system = System(self.case, self.periods, self.hydrology, self.settings)
        return Operation(system, policy, self.solver, relaxed)


def prepare(case: Case, settings: PortfolioSettings, solver: SolverSettings) -> Problem:
    periods = select_periods(case, settings.periods)
    hydrology = hydrology_classes(case, settings.hydrology)
    return Problem(case, settings, solver, periods, hydrology, draw_fuels(case, settings))


def draw_fuels(case: Case, settings: PortfolioSettings) -> Result:
    sample = (settings.fuel_draws, settings.horizon_years, settings.seed, settings.replicates)
    return fuel_scenarios(in_name_order(case), settings.fuel_statistics, *sample)
