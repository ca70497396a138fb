from expansion_job import unpack
from gridwright.expansion.stress import stress_plan
from job import running

with running(snakemake) as job:
    (settings, problem, _), batch = unpack(job), int(snakemake.wildcards.batch)
    plan, series, stage = job.result("plan"), job.result("series"), settings.stressed[1]
    stress_plan(problem, settings.stress_test, job.solver, plan, series, stage, batch).save(
        job.output
    )
