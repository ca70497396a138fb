from gridwright.report.side_by_side import with_variants
from gridwright.report.workbook import write_workbook
from gridwright.results.publish import copy_tables, with_notes
from job import running

with running(snakemake) as job:
    case, folder, audited = job.read_case(), job.output.parent, job.finished("result")[0]
    variants = dict(zip(job.given["variants"], job.finished("variants"), strict=True))
    regrets = dict(zip(variants, job.results("regrets"), strict=False))  # in expansion only
    result = with_variants(with_notes(audited, case), variants, regrets)
    result.provenance["fingerprint"] = job.given["fingerprint"]
    copy_tables(job.folders("result")[0], folder, result)
    write_workbook(result, case, folder.name, folder / f"{folder.name}.xlsx")
    result.save_summary(folder)
