from expansion_job import unpack
from gridwright.expansion.validate import validate_stage
from job import running

with running(snakemake) as job:
    (settings, problem, _), plan = unpack(job), job.result("plan")
    stage, rank = int(snakemake.wildcards.stage), int(snakemake.wildcards.rank[1:] or 0)
    validate_stage(problem, settings.validation, job.solver, plan, stage, rank).save(job.output)
