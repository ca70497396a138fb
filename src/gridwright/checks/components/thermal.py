"""Units that are switched on and off."""

import numpy as np
import pandas as pd

from gridwright.checks.books import Books
from gridwright.checks.steps import MW, Steps
from gridwright.results.audit import Audit

_OF_UNITS = [
    *("unit_size_mw", "min_output_mw", "no_load_cost", "min_up_h", "min_down_h", "must_run"),
    *("startup_cost", "startup_fuel", "shutdown_cost"),
    *("ramp_mw_per_h", "startup_ramp_mw", "governor_ramp_mw_per_s"),
]


def has_units(generators: pd.DataFrame) -> pd.Series:
    sized = (generators["status"] != "expandable") | generators["unit_size_mw"].notna()
    if generators["min_kept_mw"].count():  # with which plant that tells of no units closes in part
        told = generators[_OF_UNITS].astype(float).map(lambda x: 0 < abs(x) < np.inf).any(axis=1)
        sized &= told | generators["min_kept_mw"].isna() | ~generators["can_retire"]
    return generators["profile"].isna() & sized


def check(books: Books) -> None:
    units = books.case["generators"][has_units(books.case["generators"])]
    size, able, online = units["capacity_mw"], books.able_mw[units.index], books.online[units.index]
    count = (size / units["unit_size_mw"]).fillna(1.0)
    output = books.check_output(units.index, able)
    books.checks.equal("units have their stated size", count, count.round())
    count = count.round().clip(lower=1) * (size > 0)
    fleet = units.assign(count=count, able_mw=(able / count).fillna(0.0))
    if not books.given.relaxed:
        _check_integer_units(books.steps, fleet, output, online)
    starts = _check_commitment(books.steps, fleet, output, online)
    books.checks.equal("starts", books.starts, starts.reindex_like(books.starts).fillna(0.0))
    most = online * (books.available[units.index] / count).fillna(0.0)
    books.checks.at_most("output within what is available", output, most, tolerance=MW)
    books.enter(units["bus"], output, most)
    books.count("starts", starts)
    books.count("operating_cost", starts * units["startup_cost"])
    stops = (books.steps.previous(online, online) - online).clip(lower=0)
    books.count("operating_cost", stops * units["shutdown_cost"])
    if units["startup_fuel"].any():
        every = books.case["generators"]
        books.start_fuel = books.starts * every["startup_fuel"]
        books.emissions += (
            books.start_fuel * every["co2_t_per_mwh"] / every["heat_rate"].replace(0, 1)
        )


def check_output_limits(
    checks: Audit, output: pd.DataFrame, on: pd.DataFrame, least: object, most: object
) -> None:
    checks.at_most("minimum output", on * least, output, tolerance=MW)
    checks.at_most("no output while off", output, on * most, tolerance=MW)


def _check_integer_units(
    steps: Steps, units: pd.DataFrame, output: pd.DataFrame, on: pd.DataFrame
) -> None:
    """Ramps are checked where there is one unit; a cluster whose ramps bind is listed by unit."""
    checks, was_on = steps.checks, steps.previous(on, on)
    checks.equal("commitments are whole", on, on.round())
    change = (output - steps.previous(output, output)).abs() * (units["count"] == 1)
    checks.at_most("ramps", change * on * was_on, units["ramp_mw_per_h"], tolerance=MW)
    name = "start-up and shut-down ramps"
    checks.at_most(name, change * (on != was_on), units["startup_ramp_mw"], tolerance=MW)


def _check_commitment(
    steps: Steps, units: pd.DataFrame, output: pd.DataFrame, on: pd.DataFrame
) -> pd.DataFrame:
    """Gives the starts. Each row of `units` is `count` like units that can give `able_mw`."""
    checks, was_on = steps.checks, steps.previous(on, on)
    checks.at_most("only what is built runs", on, units["count"])
    least = np.minimum(units["min_output_mw"], units["able_mw"])
    check_output_limits(checks, output, on, least, units["able_mw"])
    starts, stops = (on - was_on).clip(lower=0), (was_on - on).clip(lower=0)
    for switches, column, able in (
        (starts, "min_up_h", on),
        (stops, "min_down_h", units["count"] - on),
    ):
        recent, hours = 0 * switches, np.ceil(units[column])
        for back in range(int(hours.to_numpy().max(initial=0))):
            recent += switches * (hours > back) * (steps.period_length[:, None] > back)
            switches = steps.previous(switches, 0 * switches)
        checks.at_most("minimum up and down times", recent, able)
    return starts
