from expansion_job import futures
from gridwright.expansion.refine import refine_periods
from gridwright.expansion.settings import ExpansionSettings
from job import running

with running(snakemake) as job:
    refine_periods(job.case, ExpansionSettings.parse(job.settings), job.solver, *futures(job)).save(
        job.output
    )
