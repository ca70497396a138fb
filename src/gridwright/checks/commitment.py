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
    """Gives the starts."""
    checks, was_on = steps.checks, steps.previous(on)
    checks.equal("commitments are whole", on, on.round().clip(0, 1))
    checks.at_most("only what is built runs", on.max(), (units["capacity_mw"] > 0) * 1.0)
    check_output_limits(checks, output, on, units["min_output_mw"], units["capacity_mw"])
    change = (output - steps.previous(output)).abs()
    checks.at_most("ramps", change * on * was_on, units["ramp_mw_per_h"], tolerance=MW)
    name = "start-up and shut-down ramps"
    checks.at_most(name, change * (on != was_on), units["startup_ramp_mw"], tolerance=MW)
    for cycle in steps.periods:
        for name, (up, down) in np.ceil(units[["min_up_h", "min_down_h"]]).iterrows():
            state = on[name].to_numpy()[cycle]
            switches = np.flatnonzero(state != np.roll(state, 1))
            lengths = (np.roll(switches, -1) - switches) % len(cycle)
            least = np.where(state[switches] > 0.5, up, down)
            checks.at_most("minimum up and down times", least, lengths)
    return (on - was_on).clip(lower=0)
