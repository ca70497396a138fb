from expansion_job import unpack
from gridwright.expansion.validate import validate_stage
from job import running

with running(snakemake) as job:
    (settings, problem, _), stage = unpack(job), int(snakemake.wildcards.stage)
    validate_stage(problem, settings.validation, job.solver, job.result("plan"), stage).save(
        job.output
    )
