from job import running
from gridwright.results.parts import attempt
from gridwright.results.result import Result
from gridwright.water_check import check_stage

with running(snakemake) as job:
    (planned,), stage = job.finished("result"), int(snakemake.wildcards.stage)
    with job.journal(Result({}, {"plan": planned["plan"]})) as journal:
        attempt(check_stage, job.case, planned, stage, job.solver, journal).save(job.output)
