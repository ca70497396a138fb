from gridwright.expansion.plan import make_plan, start_from
from gridwright.expansion.settings import ExpansionSettings
from job import running

with running(snakemake) as job:
    settings, periods = ExpansionSettings.parse(job.settings), job.result("periods")
    convex, formulation = job.results("start"), snakemake.wildcards.formulation
    start = start_from(convex[0], convex[1:]) if convex else None
    with job.journal(periods) as journal:
        plan = make_plan(
            job.case, periods, settings, job.solver, formulation, start=start, journal=journal
        )
        plan.save(job.output)
