from job import running
from gridwright.pathway.audit import audit
from gridwright.pathway.collect import collect
from gridwright.pathway.settings import PathwaySettings

with running(snakemake) as job:
    settings = PathwaySettings.parse(job.settings)
    solved = dict(zip(settings.policies, job.results("policies"), strict=True))
    job.publish(collect(job.case, settings, solved), settings, audit)
