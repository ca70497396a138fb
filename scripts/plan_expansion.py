from expansion_job import unpack
from gridwright.expansion.plan import make_plan, start_from
from job import running

with running(snakemake) as job:
    (settings, problem, refined), formulation = unpack(job), snakemake.wildcards.formulation
    convex, solver = job.results("start"), settings.solver_for(formulation, job.solver)
    start = start_from(convex[0], convex[1:]) if convex else None
    with job.journal(problem.periods) as journal:
        plan = refined.get(f"{formulation} plan")
        plan = plan or make_plan(
            problem, solver, formulation, start=start, journal=journal, asked=settings
        )
        plan.save(job.output)
