from gridwright.reliability.assess import assess
from gridwright.reliability.settings import Sampling
from job import running

with running(snakemake) as job:
    assess(job.case, Sampling.parse(job.settings), job.results("shares")).save(job.output)
