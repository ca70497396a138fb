from job import running
from gridwright.reliability.assess import assess
from gridwright.reliability.settings import Sampling

with running(snakemake) as job:
    assess(job.case, Sampling.parse(job.settings), job.results("shares")).save(job.output)
