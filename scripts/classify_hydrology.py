from job import running
from gridwright.scenarios.hydrology import hydrology_classes
from gridwright.scenarios.settings import Hydrology

with running(snakemake) as job:
    hydrology_classes(job.case, Hydrology.parse(job.settings["hydrology"])).save(job.output)
