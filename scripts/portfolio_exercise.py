from gridwright.portfolio.exercises import EXERCISES
from gridwright.portfolio.problem import Problem
from gridwright.portfolio.settings import PortfolioSettings
from job import running

with running(snakemake) as job:
    problem = Problem(job.case, PortfolioSettings.parse(job.settings), job.solver, *job.scenarios())
    EXERCISES[snakemake.wildcards.exercise](problem, *job.results("frontier")).save(job.output)
