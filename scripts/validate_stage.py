from job import running
from expansion_job import unpack
from gridwright.expansion.evaluation.validation import validate_stage

with running(snakemake) as job:
    (problem, _), plan = unpack(job), job.result("plan")
    stage, rank = int(snakemake.wildcards.stage), int(snakemake.wildcards.rank[1:] or 0)
    validate_stage(problem, job.solver, plan, stage, rank).save(job.output)
