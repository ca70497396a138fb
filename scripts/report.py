import json

from job import running
from gridwright.report.page import write_report

with running(snakemake) as job:
    write_report(job.output.parent, json.loads(snakemake.params.studies), job.output)
