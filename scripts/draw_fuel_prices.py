from gridwright.expansion.futures import draw_paths
from gridwright.expansion.uncertainty_settings import Uncertainty
from gridwright.portfolio.problem import draw_fuels
from gridwright.portfolio.settings import PortfolioSettings
from job import running

with running(snakemake) as job:
    if years := job.settings.pop("years", None):
        draw_paths(job.case, Uncertainty.parse(job.settings), years).save(job.output)
    else:
        draw_fuels(job.case, PortfolioSettings.parse(job.settings)).save(job.output)
