from job import running
from expansion_job import uncertain
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.studies.plan import refine_periods

with running(snakemake) as job:
    refine_periods(
        job.case, ExpansionSettings.parse(job.settings), job.solver, *uncertain(job)
    ).save(job.output)
