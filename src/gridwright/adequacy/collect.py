"""Join the sample and the credits as the result of a study."""

from gridwright.adequacy.findings import describe
from gridwright.adequacy.settings import AdequacySettings
from gridwright.case.case import Case
from gridwright.results.parts import sorted_out, with_failed_parts
from gridwright.results.result import Result, stack


def collect(
    case: Case, settings: AdequacySettings, sampled: Result, credits: dict[str, Result]
) -> Result:
    credits, failed = sorted_out(credits)
    summary = sampled.summary | {"credits": {name: r.summary for name, r in credits.items()}}
    trials = {"credit_trials": stack(credits, "credit_trials", "asset")} if credits else {}
    result = describe(case, settings, Result(summary, sampled.tables | trials))
    return with_failed_parts(result, {f"credits.{name}": why for name, why in failed.items()})
