from expansion_job import unpack
from gridwright.expansion.whole_series import run_whole_series
from job import running

with running(snakemake) as job:
    (settings, problem, refined), stage = unpack(job), int(snakemake.wildcards.stage)
    series = refined.get(f"{snakemake.wildcards.formulation} series {stage}")
    series = series or run_whole_series(
        problem, settings.series_run, job.solver, job.result("plan"), stage
    )
    series.save(job.output)
