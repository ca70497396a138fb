"""A whole adequacy study in one process. The workflow runs the same steps as separate jobs."""

from gridwright.adequacy.collect import collect
from gridwright.adequacy.credited import credited
from gridwright.adequacy.credits import capacity_credit
from gridwright.adequacy.settings import AdequacySettings
from gridwright.case.case import Case
from gridwright.reliability.assess import assess
from gridwright.results.parts import attempt
from gridwright.results.result import Result
from gridwright.solve.settings import SolverSettings


def run(case: Case, settings: AdequacySettings, solver: SolverSettings) -> Result:
    for name in settings.credits:  # refuse a wrong name before the long part
        credited(case, name)
    sampled = assess(case, settings)
    years = sampled.summary["years"]
    credits = {
        name: attempt(capacity_credit, case, settings, name, years) for name in settings.credits
    }
    return collect(case, settings, sampled, credits)
