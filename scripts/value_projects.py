from job import running
from gridwright.config.scaled_scenarios import with_scaled_availability
from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.solve import scan_sites, value_projects

with running(snakemake) as job:
    settings, batch = ValuationSettings.parse(job.settings), int(snakemake.wildcards.batch)
    settings = with_scaled_availability(settings, job.case, snakemake.params.scale)
    (scenario,) = settings.scenarios
    step = scan_sites if snakemake.wildcards.scan == "sites" else value_projects
    step(job.case, settings, job.solver, scenario, batch).save(job.output)
