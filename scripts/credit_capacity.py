from job import running
from gridwright.adequacy.credited import credited
from gridwright.adequacy.credits import capacity_credit
from gridwright.adequacy.settings import AdequacySettings
from gridwright.results.parts import attempt

with running(snakemake) as job:
    settings, years = AdequacySettings.parse(job.settings), job.result("sample").summary["years"]
    (name,) = settings.credits
    credited(job.case, name)  # a wrong name is refused, not taken for a part that failed
    attempt(capacity_credit, job.case, settings, name, years).save(job.output)
