"""A whole valuation study in one process. The workflow runs the same steps as separate jobs."""

from gridwright.case.case import Case
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings
from gridwright.valuation.collect import collect
from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.solve import scan_sites, value_projects


def run(case: Case, settings: ValuationSettings, solver: SolverSettings) -> Result:
    valued, sited = (
        {
            name: [step(case, settings, solver, name, job) for job in jobs]
            for name in settings.scenarios
        }
        for step, jobs in (
            (value_projects, settings.project_batches),
            (scan_sites, settings.siting_batches),
        )
    )
    return collect(case, settings, valued, sited)
