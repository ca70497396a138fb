import json
from pathlib import Path

from job import running
from gridwright.common.files import read_json, whole
from gridwright.report.comparison import compare

with running(snakemake) as job, whole(job.output) as draft:
    summary, tables = read_json(Path(snakemake.input[0])), json.loads(snakemake.params.tables)
    draft.write_text(compare(summary, tables), encoding="utf-8")
