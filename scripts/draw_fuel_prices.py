from gridwright.portfolio.problem import draw_fuels
from gridwright.portfolio.settings import PortfolioSettings
from job import running

with running(snakemake) as job:
    draw_fuels(job.case, PortfolioSettings.parse(job.settings)).save(job.output)
