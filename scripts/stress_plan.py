from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.stress import stress_plan
from job import running

with running(snakemake) as job:
    settings, batch = ExpansionSettings.parse(job.settings), int(snakemake.wildcards.batch)
    stress_plan(job.case, settings, job.solver, job.result("plan"), batch).save(job.output)
