from job import running
from gridwright.adequacy.settings import AdequacySettings
from gridwright.reliability.sampling import sample_share
from gridwright.reliability.system import System

with running(snakemake) as job:
    settings, number = AdequacySettings.parse(job.settings), int(snakemake.wildcards.batch)
    sample_share(System(job.case, settings), settings, number, settings.jobs).save(job.output)
