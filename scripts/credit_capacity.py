from gridwright.adequacy.credits import capacity_credit
from gridwright.adequacy.settings import AdequacySettings
from job import running

with running(snakemake) as job:
    settings, years = AdequacySettings.parse(job.settings), job.result("sample").summary["years"]
    (name,) = settings.credits
    capacity_credit(job.case, settings, name, years).save(job.output)
