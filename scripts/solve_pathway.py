from job import running
from gridwright.pathway.settings import PathwaySettings
from gridwright.pathway.solve import solve_policy

with running(snakemake) as job:
    settings = PathwaySettings.parse(job.settings)
    (policy,) = settings.policies
    solve_policy(job.case, settings, job.solver, policy).save(job.output)
