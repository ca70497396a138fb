from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.validate import validate_stage
from job import running

with running(snakemake) as job:
    settings, stage = ExpansionSettings.parse(job.settings), int(snakemake.wildcards.stage)
    periods, plan = job.result("periods"), job.result("plan")
    validate_stage(job.case, periods, settings, job.solver, plan, stage).save(job.output)
