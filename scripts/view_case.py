from gridwright.case.load import load_case
from gridwright.case.settings import CaseSettings
from job import running

with running(snakemake) as job:
    case = load_case(CaseSettings.model_validate_json(snakemake.params.case))
    case.view(snakemake.wildcards.analysis).save(job.output)
