from job import running
from expansion_job import unpack
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.studies.plan import make_plan

with running(snakemake) as job:
    (problem, refined), formulation = unpack(job), snakemake.wildcards.formulation
    start = job.results("start")
    convex = Run(problem, start[0], start[1:]) if start else None
    with job.journal(problem.periods) as journal:
        plan = refined.get(f"{formulation} plan")
        plan = plan or make_plan(problem, job.solver, formulation, convex, journal)
        plan.save(job.output)
