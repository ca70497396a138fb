from job import running
from expansion_job import unpack
from gridwright.expansion.studies.stress_test import stress_plan

with running(snakemake) as job:
    plan, full_year, batch = job.result("plan"), job.result("series"), snakemake.wildcards.batch
    stress_plan(unpack(job)[0], job.solver, plan, full_year, int(batch)).save(job.output)
