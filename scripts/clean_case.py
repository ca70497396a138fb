import logging

from job import running

with running(snakemake) as job:
    case = job.read_case()
    for warning in case.warnings:
        logging.getLogger("gridwright").warning("Warning: %s", warning)
    case.save(job.output)
