from gridwright.expansion.audit import audit
from gridwright.expansion.collect import collect
from gridwright.expansion.settings import ExpansionSettings
from job import running

with running(snakemake) as job:
    settings, stages = ExpansionSettings.parse(job.settings), iter(job.results("validations"))
    plans = dict(zip(settings.solved_formulations, job.results("plans"), strict=True))
    validations = {name: [next(stages) for _ in settings.stages] for name in settings.formulations}
    periods, stresses = job.result("periods"), job.results("stresses")
    job.publish(collect(job.case, periods, settings, plans, validations, stresses), settings, audit)
