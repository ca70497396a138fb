from job import running
from expansion_job import unpack
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.planning.repair import repair

with running(snakemake) as job:
    convex = Run(unpack(job)[0], job.result("plan"), job.results("validations"))
    repair(convex, job.solver).save(job.output)
