from job import running
from gridwright.config.scaled_scenarios import with_scaled_availability
from gridwright.valuation.audit import audit
from gridwright.valuation.collect import collect
from gridwright.valuation.settings import ValuationSettings

with running(snakemake) as job:
    settings = ValuationSettings.parse(job.settings)
    settings = with_scaled_availability(settings, job.case, snakemake.params.scale)
    projects, sites = iter(job.results("projects")), iter(job.results("sites"))
    valued = {s: [next(projects) for _ in settings.project_batches] for s in settings.scenarios}
    sited = {s: [next(sites) for _ in settings.siting_batches] for s in settings.scenarios}
    job.publish(collect(job.case, settings, valued, sited), settings, audit)
