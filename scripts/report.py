import json
from pathlib import Path

from job import running

from gridwright.report.page import write_report

with running(snakemake) as job:
    write_report(Path("results"), json.loads(snakemake.params.studies), job.output)
