from pydantic import TypeAdapter

from gridwright.scenarios.periods import select_periods
from gridwright.scenarios.settings import Periods
from job import running

with running(snakemake) as job:
    periods = TypeAdapter(Periods | None).validate_python(job.settings["periods"])
    select_periods(job.case, periods).save(job.output)
