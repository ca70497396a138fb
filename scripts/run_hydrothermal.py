from job import running
from gridwright.hydrothermal.audit import audit
from gridwright.hydrothermal.settings import HydrothermalSettings
from gridwright.hydrothermal.study import run

with running(snakemake) as job:
    settings = HydrothermalSettings.parse(job.settings)
    with job.journal(folder=job.output.parent) as journal:
        job.publish(run(job.case, settings, job.solver, journal), settings, audit)
