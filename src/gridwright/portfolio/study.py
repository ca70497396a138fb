"""A whole portfolio study in one process. The workflow runs the same steps as separate jobs."""

from gridwright.case.case import Case
from gridwright.portfolio.collect import collect
from gridwright.portfolio.exercises import EXERCISES
from gridwright.portfolio.frontier import trace_frontier
from gridwright.portfolio.problem import prepare
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.results.parts import attempt
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings


def run(case: Case, settings: PortfolioSettings, solver: SolverSettings) -> Result:
    problem = prepare(case, settings, solver)
    frontiers = {name: trace_frontier(problem, name) for name in settings.policies}
    exercises = {
        name: attempt(EXERCISES[name], problem, None if policy is None else frontiers[policy])
        for name, policy in settings.exercises.items()
    }
    return collect(problem, frontiers, exercises)
