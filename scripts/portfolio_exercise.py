from job import running
from gridwright.portfolio.exercises import EXERCISES
from gridwright.portfolio.problem import Problem
from gridwright.portfolio.settings import PortfolioSettings
from gridwright.results.parts import attempt

with running(snakemake) as job:
    problem = Problem(job.case, PortfolioSettings.parse(job.settings), job.solver, *job.scenarios())
    exercise = EXERCISES[snakemake.wildcards.exercise]
    attempt(exercise, problem, *job.results("frontier")).save(job.output)
