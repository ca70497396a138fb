"""A whole pathway study in one process. The workflow runs each policy as its own job."""

from gridwright.case.case import Case
from gridwright.pathway.collect import collect
from gridwright.pathway.settings import PathwaySettings
from gridwright.pathway.solve import solve_policy
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings


def run(case: Case, settings: PathwaySettings, solver: SolverSettings) -> Result:
    solved = {policy: solve_policy(case, settings, solver, policy) for policy in settings.policies}
    return collect(case, settings, solved)
