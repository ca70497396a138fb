from pydantic import TypeAdapter

from job import running
from gridwright.scenarios.periods import select_periods
from gridwright.scenarios.settings import PlanPeriods

with running(snakemake) as job:
    periods = TypeAdapter(PlanPeriods | None).validate_python(job.settings["periods"])
    select_periods(job.case, periods).save(job.output)
