from job import running
from gridwright.config.what_if import MARK
from gridwright.report.finish import finished, write_study

with running(snakemake) as job:
    case, folder, audited = job.read_case(), job.output.parent, job.finished("result")[0]
    variants = dict(zip(job.given["variants"], job.finished("variants"), strict=True))
    priced = dict(zip(variants, job.results("regrets"), strict=False))  # in expansion only
    if checks := job.results("water"):  # the import is slow
        from gridwright.water_check import with_water_check

        audited = with_water_check(audited, checks)
    result = finished(audited, case, variants, priced, bool(variants) or MARK in folder.name)
    write_study(result, case, job.folders("result")[0], folder, job.given["fingerprint"])
