from pathlib import Path

from job import running
from gridwright.case.public.retrieve import retrieve
from gridwright.case.public.sources import PUBLIC_FILES

with running(snakemake) as job:
    mirror = snakemake.params.mirror and Path(snakemake.params.mirror).expanduser()
    retrieve(PUBLIC_FILES[snakemake.wildcards.file], job.output, mirror or None)
