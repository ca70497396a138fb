"""What a reader must know of a sample: its warnings and its assumptions."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gridwright.case.case import Case
from gridwright.case.series import hours
from gridwright.common.words import count, listed
from gridwright.reliability.sampling import FEWEST_SHORT_YEARS
from gridwright.reliability.settings import Sampling
from gridwright.reliability.system import System, hourly_chances, standing, tie_lines
from gridwright.scenarios.hydrology import hydrology_classes
from gridwright.scenarios.weather import firm_loads, is_a_year, weather_years


def warnings(case: Case, settings: Sampling, summary: dict[str, Any]) -> Iterator[str]:
    if summary["status"] == "max_years":
        yield _stopped_early(settings, summary)
    plant = standing(case, "generators")
    assets = pd.concat([plant, tie_lines(case), standing(case, "storage")])
    failing = assets[assets["forced_outage_rate"] > 0]
    if failing.empty:
        yield (
            "No generator or line between zones has an outage rate, so nothing ever fails and the "
            "risk is understated. Give forced_outage_rate."
        )
    failure, repair = hourly_chances(failing)
    if len(brief := failing.index[(failure > 1) | (repair > 1)]):
        yield (
            f"The spells of {listed(brief)} would last under an hour on average. They were "
            "lengthened, at the same outage rate."
        )
    lumps = plant.query("status == 'expandable' and forced_outage_rate > 0 and unit_size_mw.isna()")
    if len(lumps):
        yield (
            "Expandable plant with no unit_size_mw fails as one unit, which overstates the risk if "
            f"it is several: {listed(lumps.index)}."
        )
    has_classes = case.has("hydrology_classes") or case.has("inflow_history")
    if settings.hydrology is not None:
        yield from hydrology_classes(case, settings.hydrology).summary["warnings"]
        if not has_classes:
            yield "hydrology is set, but the case has no hydrology_classes or inflow_history."
    elif has_classes:
        yield "The hydrology tables are not used. Add `hydrology: {}` to draw wet and dry years."


def _stopped_early(settings: Sampling, summary: dict[str, Any]) -> str:
    stopped = f"Sampling stopped at max_years, {summary['years']:,},"
    short_years = round(summary["short_year_share"] * summary["years"])
    if short_years == 0:
        known = "The figures are known only by their upper bounds."
        return f"{stopped} with no shortfall seen. {known}"
    error = summary["eue_mwh_error"] / summary["eue_mwh"]
    reached = f"{stopped} with a standard error of {error:.1%}"
    if short_years < FEWEST_SHORT_YEARS:
        basis = count(short_years, "short year")
        return f"{reached}. That is itself uncertain: it rests on {basis}."
    tolerance = f"{100 * settings.tolerance:g}%"
    return f"{reached} of the unserved energy, above the tolerance of {tolerance}."


def assumptions(case: Case, settings: Sampling, system: System) -> Iterator[str]:
    plant = standing(case, "generators")
    yield (
        "Units fail independently of each other and of the weather. One that is up can give its "
        "whole output at once: costs, minimum outputs, ramps and reserves play no part. "
        "Maintenance counts only as a capacity_profile."
    )
    if case.has("markets"):
        yield f"Markets can always supply their import_mw: {listed(case['markets'].index)}."
    if len(flexible := case["loads"].index.difference(firm_loads(case).index)):
        yield f"Loads that can wait or stop are left out: {listed(flexible)}."
    steady = plant["profile"].isna() | plant["reservoir"]
    sure = plant.index[(plant["forced_outage_rate"] == 0) & steady]
    if len(sure) and len(system.units.key):
        yield f"With no outage rate, these never fail: {listed(sure)}."
    if len(capped := plant.query("max_capacity_factor < 1")):
        yield (
            "Plant with a max_capacity_factor runs only when other plant falls short, with no "
            f"foresight, until the year's energy is spent: {listed(capped.index)}."
        )
    yield from _of_the_series(case, settings, system)
    if len(system.ties.sender):
        yield (
            "A zone serves itself first, then helps others up to the lines' ratings, less their "
            "losses, with no power flow. Zones that compete for the same help take turns by year."
        )
    if inner := len(standing(case, "lines")) - len(tie_lines(case)):
        yield f"Ratings and outages inside a zone are left out: {count(inner, 'line')}."
    if system.stores_energy:
        yield (
            "Storage and reservoirs are kept as full as can be and used only against a shortfall, "
            "with no foresight. A store that fails does so whole, and keeps its energy. A year "
            "starts with what is left after a "
            f"lead-in of {system.kinds[0].lead_in:,} h that began empty."
        )


def _of_the_series(case: Case, settings: Sampling, system: System) -> Iterator[str]:
    length, years = len(hours(case)), len(weather_years(hours(case)))
    if years > 1:
        yield f"Each sampled year draws one of {years} weather years."
    elif not is_a_year(length):
        yield (
            f"The series of {count(length, 'hour')} is scaled to 8,760 h, and each pass through it "
            "counts as a sampled year. An event ends where the series does."
        )
    if len(system.kinds) > years:
        yield f"Each sampled year draws one of {len(system.kinds) // years} hydrology classes."
    if not isinstance(hours(case), pd.DatetimeIndex):
        yield "The hours have no dates, so the first is taken as midnight on 1 January."
