from expansion_job import unpack
from gridwright.expansion.audit import audit
from gridwright.expansion.collect import collect
from gridwright.expansion.runs import Run
from gridwright.results.result import Result
from job import running

with running(snakemake) as job:
    settings, problem, refined = unpack(job)
    validations, series = iter(job.results("validations")), iter(job.results("series"))
    runs = {
        name: Run(plan, [next(validations) for _ in settings.validations])
        for name, plan in zip(settings.solved_formulations, job.results("plans"), strict=True)
    }
    for name in settings.formulations:
        runs[name].series = [next(series) for _ in settings.series_stages]
    repaired, stresses = next(iter(job.results("repair")), Result()), job.results("stresses")
    job.publish(
        collect(problem, settings, runs, repaired, stresses, refined.get("rounds")), settings, audit
    )
