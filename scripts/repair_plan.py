from expansion_job import unpack
from gridwright.expansion.repair import repair
from gridwright.expansion.runs import Run
from job import running

with running(snakemake) as job:
    settings, problem, _ = unpack(job)
    convex = Run(job.result("plan"), job.results("validations"))
    repair(problem, settings, job.solver, convex).save(job.output)
