"""Units that are switched on and off."""

import numpy as np
import pandas as pd

from gridwright.checks.steps import MW, Steps
from gridwright.results.audit import Audit


def check_output_limits(
    checks: Audit, output: pd.DataFrame, on: pd.DataFrame, least: object, most: object
) -> None:
    checks.at_most("minimum output", on * least, output, tolerance=MW)
    checks.at_most("no output while off", output, on * most, tolerance=MW)


def check_commitment(
    steps: Steps, units: pd.DataFrame, output: pd.DataFrame, on: pd.DataFrame
) -> pd.DataFrame:
    """Gives the starts. Each row of `units` is `count` like units that can give `able_mw`.

    Ramps are checked where there is one unit; a cluster whose ramps bind is listed unit by unit.
    """
    checks, was_on = steps.checks, steps.previous(on, on)
    checks.equal("commitments are whole", on, on.round())
    checks.at_most("only what is built runs", on, units["count"])
    least = np.minimum(units["min_output_mw"], units["able_mw"])
    check_output_limits(checks, output, on, least, units["able_mw"])
    change = (output - steps.previous(output, output)).abs() * (units["count"] == 1)
    checks.at_most("ramps", change * on * was_on, units["ramp_mw_per_h"], tolerance=MW)
    name = "start-up and shut-down ramps"
    checks.at_most(name, change * (on != was_on), units["startup_ramp_mw"], tolerance=MW)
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
