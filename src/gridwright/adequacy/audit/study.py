"""The audit of a whole adequacy study."""

from typing import Any

from gridwright.adequacy.audit import sample
from gridwright.adequacy.audit.convolution import convolve, obstacle, standing
from gridwright.adequacy.audit.credits import check_credit
from gridwright.adequacy.settings import AdequacySettings
from gridwright.case.case import Case
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.weather import KindOfYear, kinds_of_year

UNUSUAL_ERRORS = 4


def audit(case: Case, settings: AdequacySettings, result: Result) -> Audit:
    record, summary = Audit(), result.summary
    kinds = list(kinds_of_year(case, settings.hydrology))
    random = len(kinds) > 1 or _can_fail(case)
    sample.check_means(record, result, case.zones)
    sample.check_totals(record, result)
    sample.check_stop(record, settings, summary, random)
    sample.check_bounds(record, summary, kinds, random)
    if obstacle(case) is None:
        _check_exact(record, case, kinds, summary)
    for name in settings.credits:
        if f"credits.{name}" not in summary.get("failed_parts", {}):
            check_credit(record, case, kinds, result, name)
    return record


def _can_fail(case: Case) -> bool:
    lines = case["lines"][case.zone_of("lines", "from_bus") != case.zone_of("lines", "to_bus")]
    lines = lines.assign(capacity_mw=lines[["capacity_mw", "reverse_capacity_mw"]].max(axis=1))
    return any(
        standing(table)["forced_outage_rate"].between(0, 1, inclusive="neither").any()
        for table in (case["generators"], case["storage"], lines)
    )


def _check_exact(
    record: Audit, case: Case, kinds: list[KindOfYear], summary: dict[str, Any]
) -> None:
    for name, exact in convolve(case, kinds).items():
        mean, error = summary[name], summary[f"{name}_error"]
        sample.check_against_exact(record, name, mean, error, summary["years"], exact)
        record.observed[f"convolved_{name}"] = float(exact.low + exact.high) / 2
        off = max(exact.low - mean, mean - exact.high)
        if mean > 0 and off > UNUSUAL_ERRORS * error + 1e-6 * mean:
            record.warnings.append(
                f"Convolution gives {name} as {exact.high:,.4g}, over {UNUSUAL_ERRORS} standard "
                f"errors from the sampled {mean:,.4g}. Sample more years."
            )
