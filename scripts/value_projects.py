from gridwright.valuation.settings import ValuationSettings
from gridwright.valuation.solve import scan_sites, value_projects
from job import running

with running(snakemake) as job:
    settings, batch = ValuationSettings.parse(job.settings), int(snakemake.wildcards.batch)
    (scenario,) = settings.scenarios
    step = scan_sites if snakemake.wildcards.scan == "sites" else value_projects
    step(job.case, settings, job.solver, scenario, batch).save(job.output)
