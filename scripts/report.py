import json

from gridwright.report.page import write_report
from job import running

with running(snakemake) as job:
    write_report(job.output.parent, json.loads(snakemake.params.studies), job.output)
