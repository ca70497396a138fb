from job import running
from gridwright.adequacy.audit import audit
from gridwright.adequacy.collect import collect
from gridwright.adequacy.settings import AdequacySettings

with running(snakemake) as job:
    settings = AdequacySettings.parse(job.settings)
    credits = dict(zip(settings.credits, job.results("credits"), strict=True))
    job.publish(collect(job.case, settings, job.result("sample"), credits), settings, audit)
