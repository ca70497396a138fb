from job import running
from gridwright.portfolio.audit import audit
from gridwright.portfolio.collect import collect
from gridwright.portfolio.problem import Problem
from gridwright.portfolio.settings import PortfolioSettings

with running(snakemake) as job:
    settings = PortfolioSettings.parse(job.settings)
    problem = Problem(job.case, settings, job.solver, *job.scenarios())
    frontiers = dict(zip(settings.policies, job.results("frontiers"), strict=True))
    exercises = dict(zip(settings.exercises, job.results("exercises"), strict=True))
    job.publish(collect(problem, frontiers, exercises), settings, audit)
