"""The loss-of-load figures, from the batches and from the tables that split them."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from gridwright.adequacy.audit.convolution import Exact
from gridwright.adequacy.settings import AdequacySettings
from gridwright.results.audit import Audit
from gridwright.results.result import Result
from gridwright.scenarios.weather import KindOfYear

STANDARD_ERRORS = 6  # a sound sample must never fail its audit by chance
CLOSE = 1e-9  # figures can be far below 1, and only rounding separates the two sides


def check_means(audit: Audit, result: Result, zones: list[str]) -> None:
    summary, batches = result.summary, result["batches"]
    for zone, figures in {"": summary, **{z: summary["zones"][z] for z in zones}}.items():
        for measure, rows in batches[batches["zone"] == zone].groupby("measure"):
            years = rows["years"].sum()
            mean = rows["years"] @ rows["mean"] / years
            squares = rows["squared_deviations"].sum() + rows["years"] @ (rows["mean"] - mean) ** 2
            error = np.sqrt(squares / (years - 1) / years)
            audit.equal("years sampled", summary["years"], years, tolerance=0)
            audit.equal("means of the batches", figures[measure], mean, tolerance=CLOSE)
            audit.equal("standard errors", figures[f"{measure}_error"], error, tolerance=1e-7)


def check_totals(audit: Audit, result: Result) -> None:
    summary = result.summary
    zones = pd.DataFrame(summary["zones"]).T
    audit.equal("zones add up", zones["eue_mwh"].sum(), summary["eue_mwh"])
    for measure in ("lolh", "lold", "short_year_share"):
        audit.at_most("the system is short when a zone is", zones[measure], summary[measure])
    for measure in ("lolh", "lold", "events", "short_year_share"):
        in_any_zone = zones[measure].sum()
        audit.at_most("the system is short only when a zone is", summary[measure], in_any_zone)
    audit.at_most("an event lasts an hour or more", summary["events"], summary["lolh"])
    events = result["events"]
    for measure in ("lolh", "eue_mwh"):
        by_time = result["by_month_and_hour"][measure].sum()
        audit.equal("months and hours add up", by_time, summary[measure])
    for measure in ("lolh", "eue_mwh", "events"):
        audit.equal("events add up", events[measure].sum(), summary[measure])
    length, depth = events["lolh"] / events["events"], events["eue_mwh"] / events["lolh"]
    audit.at_most("events lie in their class", length, events["length_up_to_h"])
    audit.at_most("events lie in their class", events["length_over_h"] + 1, length)
    audit.at_most("events lie in their class", depth, events["depth_up_to_mw"])
    last = result["convergence"].iloc[-1]
    stated = pd.Series({key: summary[key] for key in last.index})
    audit.equal("convergence ends at the result", last, stated)


def check_stop(
    audit: Audit, settings: AdequacySettings, summary: dict[str, Any], random: bool
) -> None:
    name = "sampling stopped where it should"
    audit.at_most(name, summary["years"], settings.max_years, tolerance=0)
    audit.at_most(name, float(summary["status"] == "exact"), float(not random))
    if summary["status"] == "max_years":
        audit.equal(name, summary["years"], settings.max_years, tolerance=0)
    else:
        audit.at_most(name, summary["eue_mwh_error"], settings.tolerance * summary["eue_mwh"])


def check_bounds(
    audit: Audit, summary: dict[str, Any], kinds: list[KindOfYear], random: bool
) -> None:
    """Clopper and Pearson's bound on the share of short years, times the worst that one can be."""
    share = betaincinv(1, summary["years"], 0.95) if random else 0.0
    for zone, figures in [(None, summary), *summary["zones"].items()]:
        if figures["lolh"] > 0:
            continue
        worst = pd.DataFrame(
            {
                "lolh": len(kind.demand) * kind.calendar.hour_weight,
                "lold": len(set(kind.calendar.day)) * kind.calendar.day_weight,
                "eue_mwh": (kind.demand if zone is None else kind.demand[zone])
                .to_numpy()
                .clip(min=0)
                .sum()
                * kind.calendar.hour_weight,
                "events": np.ceil(len(kind.demand) / 2) * kind.calendar.hour_weight,
                "short_year_share": 1,
            }
            for kind in kinds
        ).max()
        given = {name: figures.get(f"{name}_upper_bound", np.nan) for name in worst.index}
        audit.equal("upper bounds", pd.Series(given), share * worst, tolerance=1e-7)


def check_against_exact(
    audit: Audit, what: str, mean: float, error: float, years: int, exact: Exact
) -> None:
    """A sample that missed the rare, bad years understates its own error, so that has a floor."""
    reach = STANDARD_ERRORS * max(error, exact.deviation / np.sqrt(years))
    audit.at_most(f"{what} against convolution", mean, exact.high + reach)
    audit.at_most(f"{what} against convolution", exact.low - reach, mean)
