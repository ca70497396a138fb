from job import running
from gridwright.case.case import Case
from gridwright.expansion.studies.regret import price_base_plan

with running(snakemake) as job:
    (base,), (variant,) = job.finished("base"), job.finished("result")
    base_case = Case.load(snakemake.input.base_case)
    price_base_plan(base_case, base, job.case, variant, job.solver).save(job.output)
