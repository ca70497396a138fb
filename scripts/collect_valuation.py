from gridwright.valuation.audit import audit
from gridwright.valuation.collect import collect
from gridwright.valuation.settings import ValuationSettings
from job import running

with running(snakemake) as job:
    settings = ValuationSettings.parse(job.settings)
    projects, sites = iter(job.results("projects")), iter(job.results("sites"))
    valued = {s: [next(projects) for _ in settings.project_batches] for s in settings.scenarios}
    sited = {s: [next(sites) for _ in settings.siting_batches] for s in settings.scenarios}
    job.publish(collect(job.case, settings, valued, sited), settings, audit)
