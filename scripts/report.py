import json
from pathlib import Path

from gridwright.report.page import write_report
from job import running

with running(snakemake) as job:
    write_report(Path("results"), json.loads(snakemake.params.studies), job.output)
