from job import running
from expansion_job import unpack
from gridwright.expansion.audit import audit
from gridwright.expansion.evaluation.run import Run
from gridwright.expansion.results.collect import collect
from gridwright.results.result import Result

with running(snakemake) as job:
    problem, refined = unpack(job)
    settings = problem.settings
    validations, series = iter(job.results("validations")), iter(job.results("series"))
    runs = {
        name: Run(problem, plan, [next(validations) for _ in settings.validations])
        for name, plan in zip(settings.solved_formulations, job.results("plans"), strict=True)
    }
    for name in settings.formulations:
        runs[name].full_years = [next(series) for _ in settings.series_stages]
    repaired, stresses = next(iter(job.results("repair")), Result()), job.results("stresses")
    job.publish(collect(problem, runs, repaired, stresses, refined.get("rounds")), settings, audit)
