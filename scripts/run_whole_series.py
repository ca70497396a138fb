from job import running
from expansion_job import unpack
from gridwright.expansion.evaluation.full_year import run_full_year

with running(snakemake) as job:
    (problem, refined), stage = unpack(job), int(snakemake.wildcards.stage)
    series = refined.get(f"{snakemake.wildcards.formulation} series {stage}")
    series = series or run_full_year(problem, job.solver, job.result("plan"), stage)
    series.save(job.output)
