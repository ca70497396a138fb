"""Each period of each situation as an LP, filled in from a template for its length."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridwright.expansion.model.inputs import Inputs
from gridwright.expansion.model.operation import operation_template
from gridwright.expansion.situations import Situation
from gridwright.expansion.system import System
from gridwright.solve.template import Instance, Template


class Readings(NamedTuple):
    """What is read of one pass of some hours."""

    achieved: np.ndarray  # by tie
    emissions_t: float
    level_missed_mwh: float
    fuel_use: np.ndarray  # in the order of `Inputs.fuels`
    unserved_mw: np.ndarray  # by hour
    reserve_shortfall_mw: np.ndarray
    level_mwh: np.ndarray  # by each of `System.lasting`, and hour


class Pieces:
    def __init__(self, system: System) -> None:
        self.system, self.inputs = system, Inputs(system)
        self._templates: dict[tuple, Template] = {}

    def template(self, part: System) -> Template:
        """`part` is the system during some of its hours."""
        key = (*part.time.period_length, *np.round(part.time.weight, 12))
        if key not in self._templates:
            self._templates[key] = operation_template(part, self.inputs, _reports)
        return self._templates[key]

    def instance(self, part: System, situation: Situation) -> Instance:
        return self.template(part).fill(self.inputs.values(situation, part.hours.index))

    def readings(self, values: np.ndarray, hours: pd.DataFrame) -> Readings:
        achieved, (emitted, missed), burnt, hourly = np.split(
            values, len(self.system.ties) + np.array([0, 2, 2 + len(self.inputs.fuels)])
        )
        hourly = hourly.reshape(-1, len(hours))
        return Readings(achieved, emitted, missed, burnt, hourly[0], hourly[1], hourly[2:])


def _reports(m: Any) -> list[Any]:
    hours = range(len(m.ledger.cost))
    unserved, short = [0.0] * len(hours), [0.0] * len(hours)
    for total, variable in ((unserved, m.unserved), (short, m.reserve_shortfall)):
        for (_, t), mw in variable.items():
            total[t] += mw
    missed = sum([*m.level_below.values(), *m.level_above.values()])
    levels = [level for own in m.levels for level in own]
    return [*m.achieved, *m.emitted, missed, *m.burnt, *unserved, *short, *levels]
