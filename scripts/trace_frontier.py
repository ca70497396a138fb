from job import running
from gridwright.portfolio.frontier import trace_frontier
from gridwright.portfolio.problem import Problem
from gridwright.portfolio.settings import PortfolioSettings

with running(snakemake) as job:
    settings, scenarios = PortfolioSettings.parse(job.settings), job.scenarios()
    (policy,) = settings.policies
    with job.journal(*scenarios) as journal:
        problem = Problem(job.case, settings, job.solver, *scenarios)
        trace_frontier(problem, policy, journal).save(job.output)
