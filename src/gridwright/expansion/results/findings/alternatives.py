"""What must be built, and what is a matter of choice, among plans that cost nearly the least."""

from collections.abc import Iterator

from gridwright.common.words import listed, power
from gridwright.expansion.results.findings.naming import best_formulation
from gridwright.expansion.settings import ExpansionSettings
from gridwright.expansion.summary import Study

LEAST_MW = 1e-2
WIDE = 0.05  # of a technology's largest size: how far a bound may lie beyond the plan found


def alternative_findings(settings: ExpansionSettings, result: Study) -> Iterator[str]:
    if not settings.alternatives:
        return
    ends, best = result["alternatives"], best_formulation(result)
    if ends.empty:
        yield "Nothing can be built, so the plan has no alternatives."
        return
    ranges = [
        f"{power(round(ends_mw['min_mw'], 2))} to {power(round(ends_mw['max_mw'], 2))} of {name}"
        for name, ends_mw in result.summary["alternatives"].items()
    ]
    needed = ends.query("end == 'min' and mw > @LEAST_MW and bound_mw > @LEAST_MW")["technology"]
    yield (
        f"Plans that cost at most {100 * settings.alternatives.slack:g}% more than the "
        f"{settings.refined} plan build {listed(ranges, 12)} by the last stage. "
        + (
            f"None of them does without {listed(needed, 12)}."
            if len(needed)
            else "None of these is shown to be a must."
        )
        + f" That is with relaxed commitment, so the {best} plan may lie outside these ranges."
        * (best != settings.refined)
    )


def alternative_warnings(settings: ExpansionSettings, result: Study) -> Iterator[str]:
    if not settings.alternatives:
        return
    if (result["alternatives"]["status"] == "time_limit").any():
        yield "The search for alternatives stopped at its time limit, so ranges may be too narrow."
    for name, ends in result["alternatives"].groupby("technology"):
        for end in ends.itertuples():
            if abs(end.bound_mw - end.mw) > max(WIDE * ends["mw"].max(), LEAST_MW):
                yield (
                    f"The {'least' if end.end == 'min' else 'most'} of '{name}' among the "
                    f"alternatives is known only to lie between {power(end.mw)} and "
                    f"{power(end.bound_mw)}."
                )


def alternative_assumptions(settings: ExpansionSettings) -> Iterator[str]:
    if settings.alternatives:
        sampled = " Their hours of shortfall are not sampled." if settings.adequacy else ""
        yield (
            "Alternatives are priced on the modelled hours with relaxed commitment, and are not "
            f"validated. Each end of a range is a plan of its own.{sampled}"
        )
