from job import running
from gridwright.expansion.problem.scenarios import draw_paths
from gridwright.expansion.settings_sections import Uncertainty
from gridwright.portfolio.problem import draw_fuels
from gridwright.portfolio.settings import PortfolioSettings

with running(snakemake) as job:
    if years := job.settings.pop("years", None):
        draw_paths(job.case, Uncertainty.parse(job.settings), years).save(job.output)
    else:
        draw_fuels(job.case, PortfolioSettings.parse(job.settings)).save(job.output)
