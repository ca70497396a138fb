"""An adequacy result in words: findings, warnings, assumptions and the table of headlines."""

import calendar
from collections.abc import Iterator
from typing import Any

import pandas as pd

from gridwright.adequacy.credited import credited
from gridwright.adequacy.settings import AdequacySettings
from gridwright.case.case import Case
from gridwright.common.words import count, energy, listed, power, rounded
from gridwright.results.result import Result

HEADINGS = {
    "lolh": "Hours short a year",
    "lolh_error": "± hours",
    "lolh_upper_bound": "Hours at most (95%)",
    "lold": "Days a year",
    "events": "Events a year",
    "eue_mwh": "Unserved (MWh a year)",
    "eue_mwh_error": "± MWh",
}


def describe(case: Case, settings: AdequacySettings, result: Result) -> Result:
    summary = result.summary
    seen = _shortfalls(result) if summary["lolh"] else _no_shortfall(summary)
    words = {
        "findings": [*seen, *_credits(summary)],
        "warnings": summary["warnings"] + list(_warnings(summary)),
        "assumptions": summary["assumptions"] + list(_assumptions(case, settings)),
    }
    places = [("Whole system", summary), *(summary["zones"].items() if len(case.zones) > 1 else ())]
    overview = pd.DataFrame({"Where": name, **figures} for name, figures in places)
    overview = overview.filter(["Where", *HEADINGS]).rename(columns=HEADINGS)
    return Result(words | summary | words, result.tables | {"overview": overview})


def _shortfalls(result: Result) -> Iterator[str]:
    summary = result.summary
    precision = (
        "Nothing in the case is random, so there is no sampling error."
        if summary["status"] == "exact"
        else f"The standard errors are {rounded(summary['lolh_error'])} h and "
        f"{energy(summary['eue_mwh_error'])}, from {count(summary['years'], 'sampled year')}."
    )
    yield (
        f"Supply falls short for {rounded(summary['lolh'])} hours a year (LOLH), on "
        f"{rounded(summary['lold'])} days (LOLE), and {energy(summary['eue_mwh'])} goes unserved. "
        f"{precision}"
    )
    yield (
        f"There are {rounded(summary['events'])} events a year. On average one lasts "
        f"{rounded(summary['lolh'] / summary['events'])} h and leaves "
        f"{energy(summary['eue_mwh'] / summary['events'])} unserved."
    )
    times = result["by_month_and_hour"]
    month = times.groupby("month")["eue_mwh"].sum() / summary["eue_mwh"]
    hour = times.groupby("hour")["eue_mwh"].sum() / summary["eue_mwh"]
    if month.max() > 2 / 12:
        yield f"{calendar.month_name[month.idxmax()]} has {month.max():.0%} of the unserved energy."
    if len(peak := hour.index[hour > 2 / 24]):
        yield (
            f"{hour[peak].sum():.0%} of the unserved energy falls in the hours from "
            f"{listed([f'{start}:00' for start in peak], 12)}."
        )
    if len(zones := summary["zones"]) > 1:
        worst = max(zones, key=lambda zone: zones[zone]["eue_mwh"])
        yield (
            f"Of the zones, {worst} bears most in this sample: "
            f"{zones[worst]['eue_mwh'] / summary['eue_mwh']:.0%} of the unserved energy, over "
            f"{rounded(zones[worst]['lolh'])} hours a year."
        )


def _no_shortfall(summary: dict[str, Any]) -> Iterator[str]:
    if summary["status"] == "exact":
        yield (
            "Supply never falls short in the case's hours. Nothing in the case is random, so the "
            "upper bound is 0 too, but it says nothing of outages."
        )
        return
    yield (
        f"No shortfall was seen in {count(summary['years'], 'sampled year')}. With 95% confidence, "
        f"at most {rounded(100 * summary['short_year_share_upper_bound'])}% of years have one. "
        "Even if those were short throughout, the upper bound is "
        f"{rounded(summary['lolh_upper_bound'])} hours and "
        f"{energy(summary['eue_mwh_upper_bound'])} a year."
    )


def _credits(summary: dict[str, Any]) -> Iterator[str]:
    for name, credit in summary["credits"].items():
        if credit["elcc_mw"] is not None:
            yield (
                f"{name} lets the system carry {power(credit['elcc_mw'])} more load at the same "
                f"unserved energy (its ELCC): {credit['elcc_share']:.0%} of its "
                f"{power(credit['capacity_mw'])}, with a standard error of "
                f"{power(round(credit['elcc_mw_error'], 3))}."
            )


def _warnings(summary: dict[str, Any]) -> Iterator[str]:
    if unknown := [name for name, c in summary["credits"].items() if c["elcc_mw"] is None]:
        yield (
            f"No credit can be given for {listed(unknown)}: no shortfall was seen even without "
            "it. Raise the demand, or max_years."
        )


def _assumptions(case: Case, settings: AdequacySettings) -> Iterator[str]:
    status = pd.concat([case[table]["status"] for table in ("generators", "storage", "lines")])
    yield "All existing plant and lines stand, whatever their age or dates."
    if len(candidates := status.index[status == "candidate"]):
        yield f"Candidates are left out of the loss-of-load figures: {listed(candidates)}."
    if (status == "expandable").any():
        yield "Expandable assets count at their size today."
    assets = {name: credited(case, name) for name in settings.credits}
    if new := [f"{name} ({power(a.capacity_mw)})" for name, a in assets.items() if not a.stands]:
        yield f"Credited as if added alone to the system: {listed(new)}. Credits do not add up."
    if old := [name for name, asset in assets.items() if asset.stands]:
        yield f"Credited against the system without it, one at a time: {listed(old)}."
